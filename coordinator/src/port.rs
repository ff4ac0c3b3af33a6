//! A listening socket, and the connections that it accepts.
//!
//! A TLS port accepts plain text too, only to refuse each request with the reason: closing the
//! socket would leave the caller guessing. It also lets Kubernetes, whose gRPC probes cannot speak
//! TLS, ask after the coordinator's health.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::either::Either;

use crate::security::Security;

/// The first byte of every TLS connection.
const TLS_HANDSHAKE: u8 = 0x16;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// Connections that may wait to be accepted. With the usual 128, a crowd of workers that joins at
/// once has the system turn everyone else away for seconds.
const BACKLOG: u32 = 4096;

/// A bound socket with the security that it demands.
#[derive(Debug)]
pub struct Port {
    listener: TcpListener,
    pub(crate) address: SocketAddr,
    pub(crate) security: Security,
}

impl Port {
    /// Fails for an address beyond loopback without TLS. It must be called inside a tokio runtime.
    pub fn new(listener: std::net::TcpListener, security: Security) -> io::Result<Self> {
        let address = listener.local_addr()?;
        if !address.ip().is_loopback() && !matches!(security, Security::Tls(..)) {
            return Err(io::Error::other(format!("{address} is not loopback, so it needs TLS")));
        }
        let listener = genitor_system::listen(listener, BACKLOG)?;
        Ok(Self { listener, address, security })
    }

    /// Accepts connections until the receiver is dropped. Handshakes run side by side, so that a
    /// slow one holds up nobody.
    pub(crate) fn accept(self, protocol: &[u8]) -> mpsc::Receiver<Connection> {
        let tls = match &self.security {
            Security::Tls(_, identity) => Some(TlsAcceptor::from(identity.config(protocol))),
            _ => None,
        };
        let (sender, connections) = mpsc::channel(64);
        tokio::spawn(async move {
            loop {
                let accepted = tokio::select! {
                    accepted = self.listener.accept() => accepted,
                    () = sender.closed() => return,
                };
                match accepted {
                    Ok((stream, peer)) => {
                        drop(tokio::spawn(greet(stream, peer, tls.clone(), sender.clone())))
                    }
                    Err(error) => {
                        // Most likely out of file descriptors, which may pass.
                        tracing::warn!(%error, "cannot accept a connection");
                        sleep(Duration::from_secs(1)).await;
                    }
                }
            }
        });
        connections
    }
}

async fn greet(
    stream: TcpStream,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
    to: mpsc::Sender<Connection>,
) {
    let open = async {
        stream.set_nodelay(true)?;
        let mut first = [0];
        stream.peek(&mut first).await?;
        io::Result::Ok(match tls.filter(|_| first == [TLS_HANDSHAKE]) {
            Some(tls) => Either::Right(Box::new(tls.accept(stream).await?)),
            None => Either::Left(stream),
        })
    };
    match timeout(HANDSHAKE_TIMEOUT, open).await {
        Ok(Ok(stream)) => {
            let peer = Peer { address, encrypted: matches!(stream, Either::Right(_)) };
            let _ = to.send(Connection { stream, peer }).await;
        }
        Ok(Err(error)) => tracing::warn!(peer = %address, %error, "a handshake failed"),
        Err(_) => tracing::debug!(peer = %address, "a connection stayed silent"),
    }
}

/// Who is at the other end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peer {
    pub(crate) address: SocketAddr,
    pub(crate) encrypted: bool,
}

pub(crate) struct Connection {
    stream: Either<TcpStream, Box<tokio_rustls::server::TlsStream<TcpStream>>>,
    pub(crate) peer: Peer,
}

impl tonic::transport::server::Connected for Connection {
    type ConnectInfo = Peer;

    fn connect_info(&self) -> Peer {
        self.peer
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
