//! `genitor coordinator`, and the HTTP port that it shares with `genitor train`.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use genitor_coordinator::{Coordinator, Identity, Port, Security, Store, Tokens, WORKER_TIMEOUT};
use genitor_datasets::{InputError, JoinFile, Text};
use genitor_proto::{Access, Token};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;

use crate::client::{Announcement, DEFAULT_STORE, claim_store};
use crate::export::Exports;
use crate::failure::usage;
use crate::options::seconds;
use crate::output::{note, print};
use crate::runtime::{interrupt, log_at};

const EXAMPLES: &str = "\
On any address but loopback it requires TLS and a token, and writes two join files into the
store: worker.join for workers, and client.join for those who submit and manage jobs.

Examples:
  genitor coordinator --http 8080
  genitor coordinator --listen 0.0.0.0:50051 --store /var/lib/genitor";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Serve {
    /// Where workers and clients connect
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:50051")]
    listen: String,
    /// The folder that holds the jobs
    #[arg(long, value_name = "DIR", default_value = DEFAULT_STORE)]
    store: PathBuf,
    #[command(flatten)]
    http: Http,
    /// The address to write in the join files [default: --listen, or this machine's name]
    #[arg(long, value_name = "HOST[:PORT]")]
    advertise: Option<String>,
    /// Require TLS and a token on loopback too, as on a machine that others log in to
    #[arg(long)]
    secure: bool,
    /// Your own certificate chain, in PEM [default: a self-signed one, kept in the store]
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// That certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Its issuer's certificate, so that the join files outlive a renewal
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_ca: Option<PathBuf>,
    /// How long a worker may be silent before its tasks go to others [default: 15]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    worker_timeout: Option<Duration>,
}

impl Serve {
    pub(super) async fn run(self) -> Result<()> {
        log_at(LevelFilter::INFO)?;
        let (own, issuer) =
            (self.own_identity()?, self.tls_ca.as_deref().map(read_pem).transpose()?);
        let (listener, http) = (bind("--listen", &self.listen)?, self.http.bind()?);
        let address = listener.local_addr()?;
        let advertised = format!("https://{}", self.advertised(address));
        let interrupt = interrupt()?;
        let store = claim_store(&self.store).await?;
        let is_secure = self.secure || own.is_some() || !address.ip().is_loopback();
        let (security, local) = if is_secure {
            let (tokens, identity) = (Tokens::of(&store)?, identity(&store, own.as_ref())?);
            let certificate = issuer.unwrap_or_default() + identity.certificate();
            let join = |url: &str, token: &Token| {
                JoinFile::new(
                    url.to_owned(),
                    Some(token.reveal().to_owned()),
                    Some(certificate.clone()),
                )
            };
            Access::new(&advertised, None, Some(&certificate))?;
            for (name, token) in [("worker", &tokens.worker), ("client", &tokens.client)] {
                let path = self.store.join(format!("{name}.join"));
                join(&advertised, token)
                    .save(&path)
                    .with_context(|| format!("cannot write {}", path.display()))?;
                note(format_args!("The join file for {name}s is {}", path.display()));
            }
            let local = join(&format!("https://{}", from_this_machine(address)), &tokens.client);
            (Security::Tls(tokens, identity), local)
        } else {
            (Security::Open, JoinFile::new(format!("http://{address}"), None, None))
        };
        let http = http
            .map(|listener| Http::port(listener, &store, is_secure.then_some(&security)))
            .transpose()?;
        let _announcement = Announcement::new(&self.store, &local)?;
        print(if is_secure { &advertised } else { &local.url })?;
        tracing::info!(%address, store = %self.store.display(), tls = is_secure, "listening");

        let (grpc, worker_timeout) =
            (Port::new(listener, security)?, self.worker_timeout.unwrap_or(WORKER_TIMEOUT));
        let shutdown = CancellationToken::new();
        let on_interrupt = shutdown.clone().drop_guard();
        tokio::spawn(async move {
            interrupt.await;
            drop(on_interrupt);
        });
        Ok(Coordinator {
            store,
            grpc,
            http,
            downloads: &Exports,
            continue_jobs: true,
            worker_timeout,
        }
        .serve(shutdown)
        .await?)
    }

    fn own_identity(&self) -> Result<Option<Identity>> {
        let Some((chain, key)) = self.tls_cert.as_ref().zip(self.tls_key.as_ref()) else {
            return Ok(None);
        };
        let identity = Identity::from_pem(&read_pem(chain)?, &read_pem(key)?);
        Ok(Some(identity.map_err(|error| {
            InputError::in_file(format!("{}, {}", chain.display(), key.display()), error)
        })?))
    }

    fn advertised(&self, address: SocketAddr) -> String {
        let has_port =
            |host: &str| host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
        match &self.advertise {
            Some(given) if has_port(given) => given.clone(),
            Some(host) => format!("{host}:{}", address.port()),
            None if address.ip().is_unspecified() => format!("{}:{}", host_name(), address.port()),
            None => address.to_string(),
        }
    }
}

/// The read-only HTTP port.
#[derive(Debug, Args)]
pub(crate) struct Http {
    /// Serve a live dashboard here, and metrics at /metrics; a port alone means loopback, and
    /// any other address requires TLS and a password
    #[arg(long, value_name = "HOST:PORT")]
    http: Option<String>,
}

impl Http {
    pub(super) fn is_given(&self) -> bool {
        self.http.is_some()
    }

    pub(super) fn bind(&self) -> Result<Option<TcpListener>> {
        self.http.as_ref().map(|address| bind("--http", address)).transpose()
    }

    /// A port that is as well guarded as the gRPC port if that is `secure`, and always beyond loopback.
    pub(super) fn port(
        listener: TcpListener,
        store: &Store,
        secure: Option<&Security>,
    ) -> Result<Port> {
        let address = listener.local_addr()?;
        let security = match secure {
            Some(security) => security.clone(),
            None if address.ip().is_loopback() => Security::Open,
            None => Security::Tls(Tokens::of(store)?, identity(store, None)?),
        };
        match security {
            Security::Open => note(format_args!("The dashboard is at http://{address}/")),
            _ => {
                let token = store.folder().join("secrets/client-token");
                let host = if address.ip().is_unspecified() {
                    format!("{}:{}", host_name(), address.port())
                } else {
                    address.to_string()
                };
                note(format_args!(
                    "The dashboard is at https://{host}/ (any user name; the password is in {})",
                    token.display()
                ));
            }
        }
        Ok(Port::new(listener, security)?)
    }
}

fn identity(store: &Store, own: Option<&Identity>) -> Result<Identity> {
    Ok(own.cloned().map_or_else(|| Identity::of(store, &host_name()), Ok)?)
}

fn host_name() -> String {
    gethostname::gethostname().to_string_lossy().into_owned()
}

fn read_pem(path: &Path) -> Result<String> {
    Ok(Text::read(path, JoinFile::SIZE_LIMIT / 4)?.content().to_owned())
}

fn bind(flag: &str, address: &str) -> Result<TcpListener> {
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
fn from_this_machine(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}
