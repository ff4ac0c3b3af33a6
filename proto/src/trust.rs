//! Deciding whether a server is the coordinator that a join file describes.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use tokio_rustls::rustls::CertificateError::{
    self, BadSignature, ExpiredContext, NotValidForNameContext, NotValidYetContext, UnknownIssuer,
};
use tokio_rustls::rustls::client::WebPkiServerVerifier;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_rustls::rustls::{DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

/// The cryptography under TLS, at both ends.
#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, but needs no more than a C compiler"
)]
pub fn crypto() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// Trusts a server that holds one of the listed certificates itself, under any address, or one
/// that they issued for the name dialled.
///
/// Matching the certificate itself is what lets a self-signed one work from every network that the
/// coordinator can be reached on. Either way the handshake proves that the server has the key.
#[derive(Debug)]
pub struct Trust {
    listed: Vec<CertificateDer<'static>>,
    issued: Arc<WebPkiServerVerifier>,
}

impl Trust {
    /// Trusts the certificates in a join file's PEM.
    pub fn from_pem(pem: &str) -> Result<Self, Box<dyn std::error::Error>> {
        // An editor may have indented it, which the parser does not allow.
        let pem = pem.lines().map(str::trim).collect::<Vec<_>>().join("\n");
        Self::new(CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<_, _>>()?)
    }

    /// Trusts these certificates.
    pub fn new(listed: Vec<CertificateDer<'static>>) -> Result<Self, Box<dyn std::error::Error>> {
        let mut roots = RootCertStore::empty();
        for certificate in &listed {
            roots.add(certificate.clone())?;
        }
        let issued = WebPkiServerVerifier::builder_with_provider(roots.into(), crypto()).build()?;
        Ok(Self { listed, issued })
    }

    /// Whether a certificate has expired, or is not valid yet, whoever issued it.
    pub fn untimely(certificate: &CertificateDer<'static>) -> Option<CertificateError> {
        let trust = Self::new(vec![certificate.clone()]).ok()?;
        let anyone = ServerName::from(IpAddr::from(Ipv4Addr::LOCALHOST));
        // The dates are the first thing that is checked.
        match trust.issued.verify_server_cert(certificate, &[], &anyone, &[], UnixTime::now()) {
            Err(Error::InvalidCertificate(
                fault @ (ExpiredContext { .. } | NotValidYetContext { .. }),
            )) => Some(fault),
            _ => None,
        }
    }
}

/// What is wrong with a certificate, in words that follow "the certificate". `trusted` names what
/// it was checked against.
pub fn certificate_fault(fault: &CertificateError, trusted: &str) -> String {
    let span = |from: &UnixTime, to: &UnixTime| match to.as_secs().saturating_sub(from.as_secs()) {
        seconds @ ..7200 => format!("{seconds} s"),
        seconds @ ..172_800 => format!("{} hours", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    };
    match fault {
        ExpiredContext { time, not_after } => format!("has expired, {} ago", span(not_after, time)),
        NotValidYetContext { time, not_before } => {
            format!("is not valid yet, by this machine's clock for {}", span(time, not_before))
        }
        NotValidForNameContext { expected, presented } => {
            let bare = |name: &String| {
                let inner = name.split_once('(').map_or(&**name, |(_, inner)| inner);
                inner.trim_matches([')', '"']).escape_debug().to_string()
            };
            let names: Vec<_> = presented.iter().map(bare).collect();
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            format!("is not for the name {} (its alternative names: {names})", expected.to_str())
        }
        UnknownIssuer | BadSignature => format!("is not the one in {trusted}, nor issued by it"),
        other => format!("is not the one in {trusted} ({other})"),
    }
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.listed.contains(presented) {
            return Ok(ServerCertVerified::assertion());
        }
        self.issued.verify_server_cert(presented, intermediates, name, ocsp, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.issued.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.issued.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.issued.supported_verify_schemes()
    }
}
