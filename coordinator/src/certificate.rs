//! The certificate that a port shows: the user's own, or one that the store keeps.
//!
//! Join files hold the store's certificate itself, so it is good under any name and must never
//! change. Browsers and monitors go by the name. When the coordinator has been given one that its
//! certificate lacks, the HTTP port has a second certificate for those who ask for that.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use genitor_proto::{Trust, certificate_fault, crypto};
use tokio_rustls::rustls::client::danger::ServerCertVerifier;
use tokio_rustls::rustls::client::verify_server_name;
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::{ClientHello, ParsedCertificate, ResolvesServerCert};
use tokio_rustls::rustls::sign::CertifiedKey;
use tokio_rustls::rustls::{Error, ServerConfig};

use crate::secrets::{SecurityError, keep, secret};
use crate::store::Store;

const FIRST: &str = "secrets/tls.pem";
const SECOND: &str = "secrets/http.pem";
const LOOPBACK_NAMES: [&str; 3] = ["localhost", "127.0.0.1", "::1"];

/// A certificate and its key.
#[derive(Clone, Debug)]
pub struct Identity {
    first: Arc<CertifiedKey>,
    second: Option<Arc<CertifiedKey>>,
    issuers: Vec<CertificateDer<'static>>,
    is_users_own: bool,
}

impl Identity {
    /// Where a store keeps what browsers and monitors must trust.
    pub const PUBLIC: &str = "secrets/certificate.pem";

    /// The user's own certificate chain and key, in PEM.
    pub fn from_pem(chain: &str, key: &str) -> Result<Self, SecurityError> {
        let first = certified(chain, key)?;
        Ok(Self { first, second: None, issuers: Vec::new(), is_users_own: true })
    }

    /// The store's self-signed certificate, made on first use for these `hosts`.
    pub fn of(store: &Store, hosts: &[&str]) -> Result<Self, SecurityError> {
        let both = secret(store, FIRST, || self_signed("genitor", hosts))?;
        Ok(Self { is_users_own: false, ..Self::from_pem(&both, &both)? })
    }

    /// Adds its issuer, and makes sure that one who trusts just that, and dials `host`, accepts it.
    pub fn issued_by(self, issuer: &str, host: &str) -> Result<Self, SecurityError> {
        let issuers = certificates(issuer, "the issuer's file")?;
        let trust = Trust::new(issuers.clone()).map_err(|e| unusable("the issuer's file", e))?;
        let fault = self.untimely().or_else(|| self.refusal(&trust, "the issuer's file", host));
        fault.map_or(Ok(Self { issuers, ..self }), |fault| Err(SecurityError::Untrusted(fault)))
    }

    /// What is wrong with its dates, if anything, in words that follow "the certificate".
    pub fn untimely(&self) -> Option<String> {
        Trust::untimely(&self.first.cert[0]).map(|fault| certificate_fault(&fault, ""))
    }

    /// The same of its issuer, whose dates workers do not look at.
    pub fn untimely_issuer(&self) -> Option<String> {
        let faults: Option<Vec<_>> = self.issuers.iter().map(Trust::untimely).collect();
        faults?.first().map(|fault| certificate_fault(fault, ""))
    }

    /// Why one who has this `trust`, from the place called `source`, would refuse it at `host`.
    pub fn refusal(&self, trust: &Trust, source: &str, host: &str) -> Option<String> {
        let Ok(name) = ServerName::try_from(host) else {
            return Some(format!("cannot be for `{host}`, which is not a host's name"));
        };
        let (own, chain) = self.first.cert.split_first()?;
        match trust.verify_server_cert(own, chain, &name, &[], UnixTime::now()).err()? {
            Error::InvalidCertificate(fault) => Some(certificate_fault(&fault, source)),
            other => Some(format!("cannot be checked: {other}")),
        }
    }

    /// The identity of an HTTP port at `host`. It writes the store's [public](Self::PUBLIC) file.
    pub fn published(mut self, store: &Store, host: &str) -> Result<Self, SecurityError> {
        if !self.is_users_own && !is_for(&self.first, host) {
            let make = || self_signed("genitor dashboard", &[host]);
            let mut both = secret(store, SECOND, make)?;
            if !is_for(&*certified(&both, &both)?, host) {
                both = make()?;
                keep(store, SECOND, &both, 0o600)?;
            }
            self.second = Some(certified(&both, &both)?);
        }
        keep(store, Self::PUBLIC, &self.certificate(), 0o644).map(|()| self)
    }

    /// The certificates in PEM. They are written out afresh, since a user's file may hold a key too.
    pub fn certificate(&self) -> String {
        let own = self.second.iter().chain([&self.first]).flat_map(|key| &key.cert);
        self.issuers.iter().chain(own).map(|der| to_pem(der)).collect()
    }

    /// The TLS configuration for a port that speaks `protocol`.
    pub(crate) fn config(&self, protocol: &[u8]) -> Arc<ServerConfig> {
        let mut config = ServerConfig::builder_with_provider(crypto())
            .with_safe_default_protocol_versions()
            .expect("ring has ciphers for the default versions")
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(self.clone()));
        config.alpn_protocols = vec![protocol.to_vec()];
        Arc::new(config)
    }
}

impl ResolvesServerCert for Identity {
    fn resolve(&self, hello: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        // One who dials an address sends no name.
        let fits_first = hello.server_name().is_some_and(|host| is_for(&self.first, host));
        Some(Arc::clone(self.second.as_ref().filter(|_| !fits_first).unwrap_or(&self.first)))
    }
}

fn unusable(part: &str, error: impl ToString) -> SecurityError {
    SecurityError::Identity(format!("{part}: {}", error.to_string()))
}

fn certificates(pem: &str, part: &str) -> Result<Vec<CertificateDer<'static>>, SecurityError> {
    match CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<_>, _>>() {
        Ok(none) if none.is_empty() => Err(unusable(part, "it holds no certificate in PEM")),
        read => read.map_err(|error| unusable(part, error)),
    }
}

fn certified(chain: &str, key: &str) -> Result<Arc<CertifiedKey>, SecurityError> {
    let chain = certificates(chain, "the certificate's file")?;
    let key = PrivateKeyDer::from_pem_slice(key.as_bytes()).map_err(|error| match error {
        pem::Error::NoItemsFound => {
            unusable("the key's file", "it holds no unencrypted key in PEM")
        }
        _ => unusable("the key's file", error),
    })?;
    CertifiedKey::from_der(chain, key, &crypto()).map(Arc::new).map_err(|error| match error {
        Error::InconsistentKeys(_) => {
            unusable("the key", "it does not match the first certificate")
        }
        _ => unusable("together", error),
    })
}

fn is_for(key: &CertifiedKey, host: &str) -> bool {
    let (certificate, name) = (ParsedCertificate::try_from(&key.cert[0]), host.try_into());
    matches!((certificate, name), (Ok(own), Ok(name)) if verify_server_name(&own, &name).is_ok())
}

/// A certificate for `hosts` and loopback, followed by its key.
fn self_signed(subject: &str, hosts: &[&str]) -> Result<String, SecurityError> {
    let mut names = Vec::new();
    for name in hosts.iter().chain(&LOOPBACK_NAMES).map(|name| name.to_string()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let make = || {
        let (mut fields, key) =
            (rcgen::CertificateParams::new(names)?, rcgen::KeyPair::generate()?);
        fields.distinguished_name.push(rcgen::DnType::CommonName, subject);
        Ok(fields.self_signed(&key)?.pem() + &key.serialize_pem())
    };
    make().map_err(|error: rcgen::Error| SecurityError::Identity(error.to_string()))
}

fn to_pem(der: &[u8]) -> String {
    let lines: Vec<String> = der.chunks(48).map(|chunk| BASE64_STANDARD.encode(chunk)).collect();
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"))
}
