//! Reaching a coordinator: its address, its certificate and a token.

use std::error::Error;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status};

use crate::trust::Trust;
use crate::{FEATURES_HEADER, Feature, PROTOCOL, PROTOCOL_HEADER, Token};

/// Why an address, token or certificate cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct AccessError {
    /// The key of a join file that holds the fault.
    pub key: &'static str,
    cause: String,
}

/// A checked way to reach one coordinator.
#[derive(Clone, Debug)]
pub struct Access {
    url: String,
    endpoint: Endpoint,
    headers: Headers,
}

/// A channel whose calls carry the protocol version, our features and the token.
pub type Connection = InterceptedService<Channel, Headers>;

impl Access {
    /// Checks the parts of a join file. A `url` with no scheme is plain text.
    pub fn new(
        url: &str,
        token: Option<&Token>,
        certificate: Option<&str>,
    ) -> Result<Self, AccessError> {
        let fault = |key, cause: String| AccessError { key, cause };
        let url = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        let endpoint = Endpoint::from_shared(url.clone())
            .ok()
            .filter(|e| matches!(e.uri().scheme_str(), Some("http" | "https")))
            .filter(|e| e.uri().port().is_some() && !url.contains('@'))
            .ok_or_else(|| fault("url", "a coordinator's address is http://HOST:PORT".into()))?
            .connect_timeout(Duration::from_secs(5))
            // Without these, a coordinator that vanishes with no reset is waited for without end.
            .http2_keep_alive_interval(Duration::from_secs(5))
            .keep_alive_timeout(Duration::from_secs(10))
            .keep_alive_while_idle(true)
            // h2 closes a connection whose unread small frames, counted at 256 bytes each, pass half
            // of this. A survey sends up to 50,000 to a client that may have been suspended.
            .initial_connection_window_size(32 << 20)
            // A status travels in the headers, where a worker's cause takes up to 48 KB.
            .http2_max_header_list_size(64 << 10);
        let endpoint = match (endpoint.uri().scheme_str(), certificate) {
            (Some("https"), Some(pem)) => encrypted(endpoint, pem)
                .map_err(|error| fault("certificate", format!("unusable certificate: {error}")))?,
            (Some("https"), None) => {
                let cause = "TLS needs the coordinator's certificate: use its join file (--join)";
                return Err(fault("url", cause.into()));
            }
            _ if token.is_some() && !is_loopback(endpoint.uri().host().unwrap_or_default()) => {
                return Err(fault("url", "a token is only sent over https or to loopback".into()));
            }
            _ => endpoint,
        };
        let bearer = token.map(|token| format!("Bearer {}", token.reveal()).parse());
        let mut bearer: Option<AsciiMetadataValue> =
            bearer.transpose().map_err(|_| fault("token", "the token is malformed".into()))?;
        bearer.iter_mut().for_each(|value| value.set_sensitive(true));
        let features = Feature::names().join(",").parse().expect("the names are ASCII");
        Ok(Self { url, endpoint, headers: Headers { features, bearer } })
    }

    /// The address, for messages.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Whether only the coordinator can be at the other end, or else a process on this machine.
    pub fn is_secure(&self) -> bool {
        let uri = self.endpoint.uri();
        uri.scheme_str() == Some("https") || uri.host().is_some_and(is_loopback)
    }

    /// A channel that dials on its first call, and again after a lost connection.
    /// It must be made inside a tokio runtime.
    pub fn connection(&self) -> Connection {
        InterceptedService::new(self.endpoint.connect_lazy(), self.headers.clone())
    }
}

fn encrypted(endpoint: Endpoint, pem: &str) -> Result<Endpoint, Box<dyn Error>> {
    let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
    let config = ClientTlsConfig::new().domain_name(host).timeout(Duration::from_secs(10));
    Ok(endpoint.tls_config_with_verifier(config, Arc::new(Trust::from_pem(pem)?))?)
}

/// Whether the host part of a URL names this machine's loopback.
pub fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

/// What every call carries.
#[derive(Clone, Debug)]
pub struct Headers {
    features: AsciiMetadataValue,
    bearer: Option<AsciiMetadataValue>,
}

impl Interceptor for Headers {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert(PROTOCOL_HEADER, PROTOCOL.into());
        request.metadata_mut().insert(FEATURES_HEADER, self.features.clone());
        if let Some(bearer) = &self.bearer {
            request.metadata_mut().insert("authorization", bearer.clone());
        }
        Ok(request)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_never_travels_in_plain_text_off_the_machine() {
        let token = Token::new("secret");
        let local = Access::new("127.0.0.1:1", Some(&token), None).unwrap();
        assert!(!format!("{local:?} {token:?}").contains("secret"));
        let remote = Access::new("http://coordinator.invalid:1", Some(&token), None);
        assert_eq!(remote.unwrap_err().key, "url");
    }

    #[test]
    fn malformed_parts_are_named() {
        for url in ["", "localhost", "ftp://localhost:1", "http://me:word@localhost:1", "a b:1"] {
            assert_eq!(Access::new(url, None, None).unwrap_err().key, "url", "{url}");
        }
        let unusable = Access::new("https://localhost:1", None, Some("not PEM"));
        assert_eq!(unusable.unwrap_err().key, "certificate");
    }
}
