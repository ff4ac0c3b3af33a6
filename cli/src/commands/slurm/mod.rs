//! `genitor slurm`.
//!
//! The workers are one job array, so that each starts as soon as Slurm has room for it and ends on
//! its own. `script` turns the flags into a batch script, and this file checks the way to the
//! coordinator and runs `sbatch`. The script names the join file and holds no secret, since Slurm
//! keeps scripts and shows them to its operators.

mod script;

use std::env;
use std::io::{ErrorKind, Write};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use genitor_proto::control_client::ControlClient;
use genitor_proto::{Access, Empty, describe, is_loopback, is_transient};
use tonic::Code;
use tonic::transport::Uri;

use self::script::{Allocation, Script};
use super::worker::Offers;
use crate::client::Remote;
use crate::failure::usage;
use crate::options::seconds;
use crate::output::{note, plural, print, shell_word, warn};

/// How long the coordinator has to say what it makes of the join file.
const PATIENCE: Duration = Duration::from_secs(5);

const EXAMPLES: &str = "\
It prints the id of one job array. The compute nodes must see the join file and this program at
the same paths as this machine does. Shortly before its time limit a worker hands its tasks back.

Examples:
  genitor slurm --join worker.join --workers 20 --threads 8 --time 4:00:00
  genitor slurm --join worker.join --workers 20 --dry-run -- --mem=2G --qos=low";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Slurm {
    #[command(flatten)]
    remote: Remote,
    #[command(flatten)]
    allocation: Allocation,
    /// A worker leaves after this long with no task, which frees its processors
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "300")]
    idle_exit: Duration,
    #[command(flatten)]
    offers: Offers,
    /// Where the compute nodes find genitor [default: this program's path]
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// Print the batch script, and contact neither Slurm nor the coordinator
    #[arg(long)]
    dry_run: bool,
}

impl Slurm {
    pub(super) async fn run(self) -> Result<()> {
        let access = self.remote.access().await?.ok_or_else(|| usage("give --join FILE"))?;
        self.offers.check_trust(&access)?;
        let script = Script::new(&self.allocation, &self.worker_command(&access)?)?;
        if access.url().parse().is_ok_and(|url: Uri| url.host().is_some_and(is_loopback)) {
            warn(format_args!(
                "{} is a loopback address, which only workers on the coordinator's own \
                 machine can reach; start the coordinator with --listen 0.0.0.0:50051",
                access.url()
            ));
        }
        let is_admitted_as_client = !self.dry_run && is_admitted_as_client(&access).await?;
        if let Some(join) = &self.remote.join
            && (is_admitted_as_client || join.ends_with("client.join"))
        {
            warn(format_args!(
                "{} lets its holder submit, cancel and delete jobs; workers need only \
                 worker.join",
                join.display()
            ));
        }
        if self.dry_run { print(&script) } else { self.report(&submit(&script)?) }
    }

    fn worker_command(&self, access: &Access) -> Result<Vec<String>> {
        let program = match &self.program {
            // A bare name is for the node's PATH to find.
            Some(name) if name.parent() == Some(Path::new("")) => text(name.clone())?,
            Some(path) => absolute(path)?,
            None => text(env::current_exe().context("cannot find this program; give --program")?)?,
        };
        let mut words = vec![program, "worker".to_owned()];
        words.extend(match &self.remote.join {
            Some(join) if join.is_file() => ["--join".to_owned(), absolute(join)?],
            Some(_) => return Err(usage("--join must name a file that the nodes can read too")),
            None => ["--coordinator".to_owned(), access.url().to_owned()],
        });
        words.extend(["--threads".to_owned(), self.allocation.threads.to_string()]);
        words.extend(["--idle-exit".to_owned(), self.idle_exit.as_secs_f64().to_string()]);
        words.extend(self.offers.words()?);
        Ok(words)
    }

    /// Passes on what `sbatch --parsable` printed: `ID`, `ID;CLUSTER`, or nothing for `--test-only`.
    fn report(&self, answer: &str) -> Result<()> {
        // Some sites wrap sbatch in a script that prints a notice first.
        let Some(last) = answer.trim().lines().last() else {
            return Ok(());
        };
        let (id, cluster) = match last.split_once(';') {
            Some((id, cluster)) => (id, format!(" -M {}", shell_word(cluster))),
            None => (last, String::new()),
        };
        note(format_args!(
            "Submitted {} of {}. Follow them with `squeue{cluster} -j {id}`, and stop them with \
             `scancel{cluster} {id}`.",
            plural(self.allocation.workers, "worker"),
            plural(self.allocation.threads, "thread"),
        ));
        print(id)
    }
}

fn absolute(path: &Path) -> Result<String> {
    text(path::absolute(path).with_context(|| format!("cannot find {}", path.display()))?)
}

fn text(path: PathBuf) -> Result<String> {
    let text = path.into_os_string().into_string();
    text.map_err(|path| usage(format!("the path {} is not UTF-8", path.display())))
}

/// Tries a call that only clients may make. It fails if the coordinator would refuse the workers,
/// which they might otherwise learn only after hours in the queue.
async fn is_admitted_as_client(access: &Access) -> Result<bool> {
    let (url, mut control) = (access.url(), ControlClient::new(access.connection()));
    let cause = match tokio::time::timeout(PATIENCE, control.list_workers(Empty {})).await {
        Ok(Ok(_)) => return Ok(true),
        Ok(Err(status)) if status.code() == Code::PermissionDenied => return Ok(false),
        Ok(Err(status)) if is_transient(&status) => describe(&status),
        Ok(Err(status)) => {
            bail!("the coordinator at {url} would refuse the workers: {}", describe(&status))
        }
        Err(_) => "it does not answer".to_owned(),
    };
    warn(format_args!(
        "cannot reach the coordinator at {url} from here ({cause}); the workers will try \
         until their --idle-exit"
    ));
    Ok(false)
}

/// Runs `sbatch`, and returns its standard output.
fn submit(script: &Script) -> Result<String> {
    // SBATCH_* variables outrank a script's directives, and only the command line outranks them.
    let mut sbatch = Command::new("sbatch")
        .arg("--parsable")
        .args(script.options())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "sbatch is not on the PATH; run this on a Slurm login node, or print the script \
                 with --dry-run"
            ),
            _ => anyhow!("cannot run sbatch: {error}"),
        })?;
    // If it refuses an option it leaves without reading, and its own words say more than a broken pipe.
    let sent = sbatch.stdin.take().map(|mut stdin| stdin.write_all(script.to_string().as_bytes()));
    let output = sbatch.wait_with_output().context("cannot run sbatch")?;
    let remarks = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        bail!("sbatch refused the workers ({}):\n{}", output.status, remarks.trim_end());
    }
    sent.transpose().context("sbatch did not read the script")?;
    remarks.lines().for_each(note);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
