//! A coordinator's tokens and certificate, and where the store keeps them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use genitor_proto::{Token, crypto};
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::store::{Store, write_private};

/// Why a coordinator cannot be secured.
#[derive(Debug, thiserror::Error)]
pub enum SecurityError {
    /// A secret could not be made, read or written.
    #[error("cannot use {0}: {1}")]
    Secret(PathBuf, io::Error),
    /// The certificate or key is malformed, or they do not belong together.
    #[error("the certificate and key cannot be used: {0}")]
    Identity(String),
    /// The system has no random numbers to give.
    #[error("cannot make a token: {0}")]
    Random(String),
}

/// The two credentials.
#[derive(Clone, Debug)]
pub struct Tokens {
    /// May do anything.
    pub client: Token,
    /// May only take leases and fetch their files.
    pub worker: Token,
}

impl Tokens {
    /// Tokens for this process alone.
    pub fn fresh() -> Result<Self, SecurityError> {
        Ok(Self { client: Token::new(random_token()?), worker: Token::new(random_token()?) })
    }

    /// The store's tokens, made on first use, so that join files outlive a restart.
    pub fn of(store: &Store) -> Result<Self, SecurityError> {
        let token = |name| secret(store, name, random_token).map(|text| Token::new(text.trim()));
        Ok(Self { client: token("client-token")?, worker: token("worker-token")? })
    }
}

/// A certificate and its key.
#[derive(Clone, Debug)]
pub struct Identity {
    config: Arc<ServerConfig>,
    certificate: String,
}

impl Identity {
    /// The user's own certificate chain and key, in PEM.
    pub fn from_pem(chain: &str, key: &str) -> Result<Self, SecurityError> {
        let unusable = |part: &str, error: &dyn ToString| {
            SecurityError::Identity(format!("{part}: {}", error.to_string()))
        };
        let certificates: Result<Vec<_>, _> =
            CertificateDer::pem_slice_iter(chain.as_bytes()).collect();
        let certificates = certificates.map_err(|error| unusable("the certificate", &error))?;
        let key =
            PrivateKeyDer::from_pem_slice(key.as_bytes()).map_err(|e| unusable("the key", &e))?;
        // Written out afresh, since the user's file may hold the key too.
        let certificate = certificates.iter().map(|der| to_pem(der)).collect();
        let config = ServerConfig::builder_with_provider(crypto())
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(certificates, key));
        Ok(Self { config: Arc::new(config.map_err(|e| unusable("together", &e))?), certificate })
    }

    /// The store's self-signed certificate, made on first use for `host`.
    pub fn of(store: &Store, host: &str) -> Result<Self, SecurityError> {
        let both = secret(store, "tls.pem", || {
            let made =
                rcgen::generate_simple_self_signed([host.to_owned(), "localhost".to_owned()]);
            let made = made.map_err(|error| SecurityError::Identity(error.to_string()))?;
            Ok(made.cert.pem() + &made.signing_key.serialize_pem())
        })?;
        Self::from_pem(&both, &both)
    }

    /// The certificate chain in PEM, which is public.
    pub fn certificate(&self) -> &str {
        &self.certificate
    }

    /// The TLS configuration for a port that speaks `protocol`.
    pub(crate) fn config(&self, protocol: &[u8]) -> Arc<ServerConfig> {
        let mut config = ServerConfig::clone(&self.config);
        config.alpn_protocols = vec![protocol.to_vec()];
        Arc::new(config)
    }
}

fn random_token() -> Result<String, SecurityError> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| SecurityError::Random(error.to_string()))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

fn to_pem(der: &[u8]) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let lines: Vec<String> = der.chunks(48).map(|chunk| BASE64_STANDARD.encode(chunk)).collect();
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"))
}

/// Reads one of the store's secrets, or makes it.
fn secret(
    store: &Store,
    name: &str,
    make: impl FnOnce() -> Result<String, SecurityError>,
) -> Result<String, SecurityError> {
    let folder = store.folder().join("secrets");
    let path = folder.join(name);
    let failed = |error| SecurityError::Secret(Path::to_owned(&path), error);
    match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let text = make()?;
            fs::create_dir_all(&folder)
                .and_then(|()| write_private(&path, text.as_bytes()))
                .map_err(failed)?;
            Ok(text)
        }
        read => read.map_err(failed),
    }
}
