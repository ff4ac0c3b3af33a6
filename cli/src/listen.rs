//! The ports that `genitor coordinator` and `genitor train` listen on, and how others reach them.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};

use anyhow::Result;
use clap::Args;
use genitor_coordinator::{Identity, Port, Security, Store, Tokens};

use crate::failure::usage;
use crate::output::note;

/// The read-only HTTP port.
#[derive(Debug, Args)]
pub(crate) struct Http {
    /// Serve a live dashboard here, and metrics at /metrics; a port alone means loopback, and
    /// any other address requires TLS and a password
    #[arg(long, value_name = "HOST:PORT")]
    http: Option<String>,
}

impl Http {
    pub(crate) fn is_given(&self) -> bool {
        self.http.is_some()
    }

    pub(crate) fn bind(&self) -> Result<Option<TcpListener>> {
        self.http.as_ref().map(|address| bind("--http", address)).transpose()
    }

    /// A port that is as well guarded as the gRPC port if that is `secure`, and always beyond
    /// loopback. Others know this machine as the `advertised` host, if there is one.
    pub(crate) fn port(
        listener: TcpListener,
        store: &Store,
        secure: Option<(Tokens, Identity)>,
        advertised: Option<&str>,
    ) -> Result<Port> {
        let address = listener.local_addr()?;
        if secure.is_none() && address.ip().is_loopback() {
            note(format_args!("The dashboard is at http://{address}/"));
            return Ok(Port::new(listener, Security::Open)?);
        }
        let reached = from_elsewhere(address, advertised.filter(|_| !address.ip().is_loopback()));
        let (tokens, identity) = match secure {
            Some(secure) => secure,
            None => (Tokens::of(store)?, stored_identity(store, host_of(&reached))?),
        };
        // Whatever leads to a port on loopback does so under the advertised name.
        let identity = identity.published(store, advertised.unwrap_or(host_of(&reached)))?;
        note(format_args!(
            "The dashboard is at https://{reached}/ (any user name; the password is in {}, and \
             the certificate in {})",
            store.folder().join(Tokens::READER).display(),
            store.folder().join(Identity::PUBLIC).display(),
        ));
        Ok(Port::new(listener, Security::Tls(tokens, identity))?)
    }
}

/// The store's certificate, which is made for `host` and this machine's own name.
pub(crate) fn stored_identity(store: &Store, host: &str) -> Result<Identity> {
    Ok(Identity::of(store, &[host, &host_name()])?)
}

/// The host in `HOST:PORT` or a URL, as a certificate names it.
pub(crate) fn host_of(address: &str) -> &str {
    let address = address.split_once("://").map_or(address, |(_, rest)| rest);
    address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']'])
}

pub(crate) fn bind(flag: &str, address: &str) -> Result<TcpListener> {
    let bound = match address.trim_start_matches(':').parse() {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port)),
        Err(_) => TcpListener::bind(address),
    };
    bound.map_err(|error| match error.kind() {
        std::io::ErrorKind::InvalidInput => usage(format!("{flag} {address}: expected HOST:PORT")),
        _ => anyhow::Error::new(error).context(format!("cannot listen on {address}")),
    })
}

/// Where a listener is reached from its own machine.
pub(crate) fn from_this_machine(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

/// Where a listener is reached from elsewhere: at the `HOST[:PORT]` that the user has `given`, or
/// else at its own address.
pub(crate) fn from_elsewhere(address: SocketAddr, given: Option<&str>) -> String {
    let port = address.port();
    let has_port =
        |host: &str| host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    match given {
        Some(host) if host.parse::<Ipv6Addr>().is_ok() => format!("[{host}]:{port}"),
        Some(given) if has_port(given) => given.to_owned(),
        Some(host) => format!("{host}:{port}"),
        None if address.ip().is_unspecified() => format!("{}:{port}", host_name()),
        None => address.to_string(),
    }
}

fn host_name() -> String {
    gethostname::gethostname().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_given_host_gets_the_port_unless_it_has_one() {
        let reach = |given| from_elsewhere((Ipv4Addr::LOCALHOST, 7).into(), Some(given));
        let reached = ["node", "node:9", "::1", "[::1]", "[::1]:9"].map(reach);
        assert_eq!(reached, ["node:7", "node:9", "[::1]:7", "[::1]:7", "[::1]:9"]);
        assert_eq!(["node:7", "https://[::1]:9"].map(host_of), ["node", "::1"]);
    }
}
