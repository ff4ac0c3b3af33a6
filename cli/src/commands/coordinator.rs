//! `genitor coordinator`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use genitor_coordinator::{Coordinator, Identity, Port, Security, Tokens, WORKER_TIMEOUT};
use genitor_datasets::{InputError, JoinFile, Text};
use genitor_proto::{Access, Token};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;

use crate::client::{Announcement, DEFAULT_STORE, claim_store};
use crate::export::Exports;
use crate::listen::{Http, bind, from_elsewhere, from_this_machine, host_name};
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
        // Each worker's connection takes one.
        genitor_worker::raise_descriptor_limit();
        let (own, issuer) =
            (self.own_identity()?, self.tls_ca.as_deref().map(read_pem).transpose()?);
        let (listener, http) = (bind("--listen", &self.listen)?, self.http.bind()?);
        let address = listener.local_addr()?;
        let advertised = format!("https://{}", from_elsewhere(address, self.advertise.as_deref()));
        let interrupt = interrupt()?;
        let store = claim_store(&self.store).await?;
        let is_secure = self.secure || own.is_some() || !address.ip().is_loopback();
        let (security, local) = if is_secure {
            let tokens = Tokens::of(&store)?;
            let identity = own.map_or_else(|| Identity::of(&store, &host_name()), Ok)?;
            let certificate = issuer.unwrap_or_default() + identity.certificate();
            self.write_join_files(&advertised, &tokens, &certificate)?;
            let here = format!("https://{}", from_this_machine(address));
            let local = join_file(&here, &tokens.client, &certificate);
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

    fn write_join_files(&self, url: &str, tokens: &Tokens, certificate: &str) -> Result<()> {
        Access::new(url, None, Some(certificate))?;
        for (name, token) in [("worker", &tokens.worker), ("client", &tokens.client)] {
            let path = self.store.join(format!("{name}.join"));
            let saved = join_file(url, token, certificate).save(&path);
            saved.with_context(|| format!("cannot write {}", path.display()))?;
            note(format_args!("The join file for {name}s is {}", path.display()));
        }
        Ok(())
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
}

fn join_file(url: &str, token: &Token, certificate: &str) -> JoinFile {
    JoinFile::new(url.to_owned(), Some(token.reveal().to_owned()), Some(certificate.to_owned()))
}

fn read_pem(path: &Path) -> Result<String> {
    Ok(Text::read(path, JoinFile::SIZE_LIMIT / 4)?.content().to_owned())
}
