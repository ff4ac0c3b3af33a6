//! `genitor coordinator`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use genitor_coordinator::{
    Coordinator, DEFAULT_STORE, Identity, Port, Security, Tokens, WORKER_TIMEOUT,
};
use genitor_datasets::{InputError, JoinFile, Text};
use genitor_proto::{Access, Token, Trust};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;

use crate::client::{Announcement, claim_store, save_join_file};
use crate::listen::{Http, bind, from_elsewhere, from_this_machine, host_of, stored_identity};
use crate::options::seconds;
use crate::output::{note, print, warn};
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
    /// Its issuer's certificate, so that the join files outlive a renewal; the certificate must
    /// then be for the advertised host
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
        let (listener, http) = (bind("--listen", &self.listen)?, self.http.bind()?);
        let address = listener.local_addr()?;
        let advertised = format!("https://{}", from_elsewhere(address, self.advertise.as_deref()));
        let host = host_of(&advertised);
        let own = self.own_identity(host)?;
        let interrupt = interrupt()?;
        let store = claim_store(&self.store).await?;
        let is_secure = self.secure || own.is_some() || !address.ip().is_loopback();
        let (secure, local) = if is_secure {
            let tokens = Tokens::of(&store)?;
            let identity = own.map_or_else(|| stored_identity(&store, host), Ok)?;
            self.write_join_files(&advertised, &tokens, &identity)?;
            let here = format!("https://{}", from_this_machine(address));
            let local = join_file(&here, &tokens.client, &identity);
            (Some((tokens, identity)), local)
        } else {
            (None, JoinFile::new(format!("http://{address}"), None, None))
        };
        let host = self.advertise.is_some().then_some(host);
        let http = http.map(|to| Http::port(to, &store, secure.clone(), host)).transpose()?;
        let security = secure.map_or(Security::Open, |(tokens, own)| Security::Tls(tokens, own));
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
        let coordinator = Coordinator { store, grpc, http, continue_jobs: true, worker_timeout };
        Ok(coordinator.serve(shutdown).await?)
    }

    fn write_join_files(&self, url: &str, tokens: &Tokens, identity: &Identity) -> Result<()> {
        Access::new(url, None, Some(&identity.certificate()))?;
        if let Some(fault) = self.refusal_by_old_join_files(identity) {
            warn(format_args!(
                "the join files from before no longer work, since the certificate \
                 {fault}; hand out the new ones"
            ));
        }
        for (name, token) in [("worker", &tokens.worker), ("client", &tokens.client)] {
            let join = join_file(url, token, identity);
            let path = save_join_file(&self.store, &format!("{name}.join"), &join)?;
            note(format_args!("The join file for {name}s is {}", path.display()));
        }
        Ok(())
    }

    fn refusal_by_old_join_files(&self, identity: &Identity) -> Option<String> {
        let old = JoinFile::read(&self.store.join("worker.join"), Ok).ok()?;
        identity.refusal(&Trust::from_pem(&old.certificate?).ok()?, "them", host_of(&old.url))
    }

    /// The user's certificate. With an issuer it must be good for `host`, or the first renewal
    /// would shut every worker out.
    fn own_identity(&self, host: &str) -> Result<Option<Identity>> {
        let Some((chain, key)) = self.tls_cert.as_ref().zip(self.tls_key.as_ref()) else {
            return Ok(None);
        };
        let with = |other: &Path| format!("{}, {}", chain.display(), other.display());
        let identity = Identity::from_pem(&read_pem(chain)?, &read_pem(key)?)
            .map_err(|error| InputError::in_file(with(key), error))?;
        let Some(issuer) = &self.tls_ca else {
            if let Some(fault) = identity.untimely() {
                let effect = "join files hold it and still work, but browsers refuse it";
                warn(format_args!("the certificate {fault}; {effect}"));
            }
            return Ok(Some(identity));
        };
        let help =
            "--tls-ca needs a current certificate with its chain, for the name in --advertise";
        let identity = identity
            .issued_by(&read_pem(issuer)?, host)
            .map_err(|error| InputError::in_file(with(issuer), format!("{error}; {help}")))?;
        if let Some(fault) = identity.untimely_issuer() {
            warn(format_args!("the issuer's certificate {fault}; browsers refuse it"));
        }
        Ok(Some(identity))
    }
}

fn join_file(url: &str, token: &Token, identity: &Identity) -> JoinFile {
    JoinFile::new(url.to_owned(), Some(token.reveal().to_owned()), Some(identity.certificate()))
}

fn read_pem(path: &Path) -> Result<String> {
    Ok(Text::read(path, JoinFile::SIZE_LIMIT / 4)?.content().to_owned())
}
