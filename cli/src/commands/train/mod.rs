//! `genitor train`.

mod earlier;
mod result;
mod submit;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use genitor_coordinator::Owner;
use genitor_datasets::is_stream;
use genitor_job::{Flags, Job};
use genitor_results::{Format, status_json};
use tracing::level_filters::LevelFilter;

use self::earlier::{Settled, settle};
use self::result::Trained;
pub(super) use self::submit::submit;
use self::submit::submit_again;
use super::status::require_finished;
use crate::client::{Client, Place, Seat, at_store};
use crate::events;
use crate::failure::{Exit, usage};
use crate::follow::follow;
use crate::listen::Http;
use crate::options::{Sets, Threads};
use crate::output::{note, print, print_json, shell_word};
use crate::program::{Player, Program};
use crate::runtime::{interrupt, log_at};
use crate::survey::Crew;
use crate::weights::load_job;

const EXAMPLES: &str = "\
The same command, run again, continues its job after Ctrl-C or a crash. With a higher
--evaluations or --generations it extends a job that has finished.

Examples:
  genitor train colour-brick --set colours=7 --out weights.json
  genitor train tetris --evaluations 50000 --parallel 16
  genitor train sphere --seed 3 --generations 50 --json
  genitor train job.toml --command 'solver --alpha={alpha} {file}' --files instances
  genitor train job.toml --command './bot {genes}' --from monday --name tuesday
  genitor train job.toml --command './bot {genes}' --ship bot --join client.join --detach";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Train {
    /// A problem's name, or a job file
    #[arg(value_name = "PROBLEM|JOB.toml")]
    what: String,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    program: Program,
    /// The job's name [default: that of the job file or the problem]
    #[arg(long)]
    name: Option<String>,
    /// Delete the job that this command would continue, and start afresh
    #[arg(long)]
    restart: bool,
    /// Where to write the champion's weights, as JSON unless it ends in .npz, .safetensors or .npy
    /// [default: in the store]
    #[arg(long, value_name = "WEIGHTS.json")]
    out: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    place: Place,
    /// Submit the job to the cluster, and do not wait for it
    #[arg(long, requires = "remote")]
    detach: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    http: Http,
}

impl Train {
    pub(super) async fn run(self) -> Result<()> {
        log_at(LevelFilter::OFF)?;
        let flags = Flags {
            name: self.name.clone(),
            has_command: self.program.has_command(),
            settings: self.sets.settings(),
            ..self.flags.clone()
        };
        let mut job = load_job(&self.what, flags, &self.place).await?;
        refuse_set_genes(&job)?;
        // The store's own folder is about to be made.
        let is_in_store =
            |out: &&Path| !self.place.remote.is_given() && is_in(self.place.store(), out);
        self.out.as_deref().filter(|out| !is_in_store(out)).map_or(Ok(()), check_writable)?;
        self.out.as_deref().map_or(Ok(()), |out| check_form(out, &job))?;
        let player = self.program.player(&mut job, &self.place)?;
        match self.place.remote.access().await? {
            Some(_) if self.http.is_given() => {
                Err(usage("--http is for a local job; give it to the coordinator"))
            }
            Some(access) => self.on_cluster(&job, &player, Client::connect(&access).await?).await,
            None => self.here(&job, &player).await,
        }
    }

    /// Those with which `genitor evaluate` would play an objective's job. What Python calls, and a job
    /// file in a pipe, are gone when this ends.
    fn arguments(&self, job: &Job) -> Option<String> {
        let lasts = !*events::ARE_WANTED && !is_stream(Path::new(&self.what));
        let sets = self.sets.settings();
        let sets = sets
            .iter()
            .map(|(name, value)| format!(" --set={}", shell_word(&format!("{name}={value}"))));
        let flags = sets.chain([self.program.flags(), self.place.flags()]).collect::<String>();
        (job.is_objective() && lasts).then(|| format!("{}{flags}", shell_word(&self.what)))
    }

    async fn on_cluster(&self, job: &Job, player: &Player<'_>, client: Client) -> Result<()> {
        let crew = Crew { client: &client, is_awaited: false };
        let Settled { job, is_stale } = settle(crew, job, self.restart).await?;
        let job = &job;
        let status = submit(&client, job, self.restart).await?;
        let name = status.job().name.clone();
        let again = |verb| self.place.command(verb, &name);
        if self.detach {
            if self.out.is_some() {
                note(format_args!(
                    "--out needs a finished job; `{}` gives the weights then.",
                    again("export")
                ));
            }
            note(format_args!("Follow it with `{}`.", again("watch")));
            return if self.json { print_json(&status_json(&status)) } else { print(name) };
        }
        let finished = async {
            let status = require_finished(follow(&client, &name, true).await?)?;
            let mut trained =
                Trained::new(client.with_arrays(status).await?, self.out.clone(), is_stale)?;
            trained.complete(job, crew, self.threads.get(), self.arguments(job)).await?;
            trained.answer.command = player.line(&job.spec, &trained.answer.champion().weights);
            trained.print(self.json, &self.place)
        };
        let advice = format!("the job goes on; `{}` stops it", again("cancel"));
        tokio::select! {
            finished = finished => finished,
            () = interrupt()? => Err(Exit::Interrupted(advice).into()),
        }
    }

    /// Runs a worker in this process, and a coordinator unless another `train` has the store. They
    /// talk as they would across a network.
    async fn here(&self, job: &Job, player: &Player<'_>) -> Result<()> {
        let (folder, mut dashboard) = (self.place.store(), self.http.bind()?);
        let interrupt = interrupt()?;
        let mut interrupt = std::pin::pin!(async {
            interrupt.await;
            Exit::Interrupted("the job is stored; the same command continues it".to_owned())
        });
        let mut submitted: Option<(String, bool)> = None;
        let training = async |seat: &Seat| {
            let (client, crew) = (&seat.client, Crew { client: &seat.client, is_awaited: true });
            let (name, is_stale) = match submitted.clone() {
                Some((name, is_stale)) => {
                    submit_again(client, &name).await.map(|()| (name, is_stale))?
                }
                None => {
                    let Settled { job, is_stale } = settle(crew, job, self.restart).await?;
                    let name = submit(client, &job, self.restart).await?.job().name.clone();
                    submitted.insert((name, is_stale)).clone()
                }
            };
            seat.announce();
            let status = require_finished(follow(client, &name, false).await?)?;
            let out = self.out.clone().unwrap_or_else(|| default_out(folder, &name));
            let mut trained =
                Trained::new(client.with_arrays(status).await?, Some(out.clone()), is_stale)?;
            if is_in(folder, &out) {
                Owner::of(folder).give(&out)?;
            }
            trained.complete(job, crew, self.threads.get(), self.arguments(job)).await?;
            Ok(trained)
        };
        let worker = |access: &_| player.worker(&job.spec, access, self.threads);
        let mut trained =
            at_store(folder, &mut dashboard, worker, &mut interrupt, training).await?;
        if self.http.is_given() && dashboard.is_none() {
            let report = self.place.command("report", &trained.answer.status.job().name);
            note(format_args!("The dashboard has closed; `{report}` saves its charts."));
        }
        trained.answer.command = player.line(&job.spec, &trained.answer.champion().weights);
        trained.print(self.json, &self.place)
    }
}

/// A setting of a gene's name would reach no program as that gene.
fn refuse_set_genes(job: &Job) -> Result<()> {
    let is_gene =
        |name: &&String| job.spec.genes.iter().any(|gene| gene.name.eq_ignore_ascii_case(name));
    job.undeclared.iter().find(is_gene).map_or(Ok(()), |name| {
        Err(usage(format!(
            "--set is for settings, and `{name}` is a gene; to fix it, write `{name} = VALUE` under [genes]"
        )))
    })
}

fn is_in(folder: &Path, file: &Path) -> bool {
    file.parent() == Some(folder)
}

/// Finds out before training, not after, that the weights would have nowhere to go.
fn check_writable(out: &Path) -> Result<()> {
    let folder =
        out.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match (out.is_dir(), folder.is_dir()) {
        (true, _) => Err(usage(format!("--out {} is a folder; give a file's name", out.display()))),
        (_, false) => {
            Err(usage(format!("--out {}: there is no folder {}", out.display(), folder.display())))
        }
        _ => Ok(()),
    }
}

/// Or that they would not fit the form that the file's name asks for.
fn check_form(out: &Path, job: &Job) -> Result<()> {
    if Format::for_file(out).name == "npy"
        && !matches!(&job.spec.genes[..], [only] if only.is_array())
    {
        let out = out.display();
        return Err(usage(format!(
            "--out {out} holds one array and nothing else; .npz holds any genes"
        )));
    }
    Ok(())
}

/// A file in the store for a job's weights. A name that is not safe as it stands gets a hash, so
/// that no two jobs share a file.
fn default_out(store: &Path, job: &str) -> PathBuf {
    let safe =
        job.replace(|c: char| !c.is_ascii_lowercase() && !c.is_ascii_digit() && c != '-', "_");
    let hash = genitor_datasets::content_hash(job.as_bytes());
    store.join(if safe == job {
        format!("{job}.weights.json")
    } else {
        format!("{safe}.{hash:.8}.weights.json")
    })
}
