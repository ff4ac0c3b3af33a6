//! A coordinator's tokens, and where the store keeps its secrets.

use std::path::PathBuf;
use std::{fs, io};

use genitor_proto::Token;

use crate::store::Store;

/// Why a coordinator cannot be secured.
#[derive(Debug, thiserror::Error)]
pub enum SecurityError {
    /// A secret could not be made, read or written.
    #[error("cannot use {0}: {1}")]
    Secret(PathBuf, io::Error),
    /// The certificate or key is malformed, or they do not belong together.
    #[error("the certificate and key cannot be used: {0}")]
    Identity(String),
    /// Those who dial in would refuse the certificate.
    #[error("the certificate {0}")]
    Untrusted(String),
    /// The system has no random numbers to give.
    #[error("cannot make a token: {0}")]
    Random(String),
}

/// The three credentials.
#[derive(Clone, Debug)]
pub struct Tokens {
    /// May do anything.
    pub client: Token,
    /// May only take leases and fetch their files.
    pub worker: Token,
    /// May only see the dashboard and the metrics.
    pub reader: Token,
}

impl Tokens {
    /// Where a store keeps the reader's token.
    pub const READER: &str = "secrets/read-token";

    /// Tokens for this process alone.
    pub fn fresh() -> Result<Self, SecurityError> {
        let token = || random_token().map(Token::new);
        Ok(Self { client: token()?, worker: token()?, reader: token()? })
    }

    /// The store's tokens, each made on first use, so that join files outlive a restart.
    pub fn of(store: &Store) -> Result<Self, SecurityError> {
        let token = |name| secret(store, name, random_token).map(|text| Token::new(text.trim()));
        Ok(Self {
            client: token("secrets/client-token")?,
            worker: token("secrets/worker-token")?,
            reader: token(Self::READER)?,
        })
    }
}

fn random_token() -> Result<String, SecurityError> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| SecurityError::Random(error.to_string()))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Reads one of the store's secrets, or makes it.
pub(crate) fn secret(
    store: &Store,
    name: &str,
    make: impl FnOnce() -> Result<String, SecurityError>,
) -> Result<String, SecurityError> {
    let path = store.folder().join(name);
    match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let text = make()?;
            keep(store, name, &text, 0o600).map(|()| text)
        }
        read => read.map_err(|error| SecurityError::Secret(path, error)),
    }
}

/// Writes a file among the store's secrets, with these permissions.
pub(crate) fn keep(store: &Store, name: &str, text: &str, mode: u32) -> Result<(), SecurityError> {
    let path = store.folder().join(name);
    store.owner.write(&path, text.as_bytes(), mode).map_err(|e| SecurityError::Secret(path, e))
}
