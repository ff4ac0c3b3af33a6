//! `genitor worker`.

mod offers;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use genitor_worker::{Worker, default_cache};
use tracing::level_filters::LevelFilter;

pub(super) use self::offers::Offers;
use crate::client::Remote;
use crate::failure::usage;
use crate::options::{Threads, seconds};
use crate::runtime::{interrupt, log_at};

const EXAMPLES: &str = "\
A worker may start before its coordinator or its join file, and dials again whenever it loses it.
On Ctrl-C or SIGTERM it hands its tasks back. It runs no program but those that are listed here,
unless it is given --run-shipped.

Examples:
  genitor worker --coordinator http://127.0.0.1:50051
  genitor worker --join worker.join --threads 16 --idle-exit 600
  genitor worker --join worker.join --run-shipped
  genitor worker --join worker.join --command 'xz=xz -c --lzma2=nice={nice} {file} | wc -c'
  genitor worker --join worker.join --objective 'cannon=python3 cannon.py'";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Work {
    #[command(flatten)]
    remote: Remote,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    offers: Offers,
    /// The name that `genitor workers` shows [default: the host's name and the process id]
    #[arg(long)]
    name: Option<String>,
    /// Leave after this long with no task
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    idle_exit: Option<Duration>,
    /// Where to keep jobs' files [default: genitor, in the user's cache folder]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
}

impl Work {
    pub(super) async fn run(self) -> Result<()> {
        log_at(LevelFilter::INFO)?;
        let mut interrupt = std::pin::pin!(interrupt()?);
        let access = tokio::select! {
            access = self.remote.access_within(self.idle_exit.unwrap_or(Duration::MAX)) => access?,
            () = &mut interrupt => return Ok(()),
        };
        let access = access.ok_or_else(|| usage("give --coordinator URL or --join FILE"))?;
        self.offers.check_trust(&access)?;
        let mut worker =
            self.offers.add_to(Worker::with_access(access).threads(self.threads.get()))?;
        if let Some(name) = self.name {
            worker = worker.name(name);
        }
        if let Some(after) = self.idle_exit {
            worker = worker.idle_exit(after);
        }
        if let Some(folder) = self.cache.or_else(default_cache) {
            worker = worker.cache(folder);
        }
        Ok(worker.run_until(interrupt).await?)
    }
}
