//! An objective that runs an unchanged program once for each task.
//!
//! `shell` finds the placeholders in the owner's template, `fillings` says what each stands for,
//! `handouts` writes those that are files, `template` puts them in, and `direct` says whether a job's
//! text may go there. `cmd` does the same for Windows, and `dialect` chooses between them. `score`
//! searches the output, and `run` makes a result of that.

mod cmd;
mod dialect;
mod direct;
mod fillings;
mod handouts;
mod run;
mod score;
mod shell;
mod template;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use genitor_datasets::{listed, shell_word};
use genitor_proto::{Gene, JobSpec};
use genitor_solvers::Outcome;
use genitor_system::{SHELL, Shell, Stream};

use self::dialect::Dialect;
pub use self::dialect::command_word;
use self::fillings::{Fillings, OPPONENT, Player};
use self::handouts::passing_file;
use self::run::{CPU_TIME, Run, WALL_TIME};
use self::score::{Found, Scoring, Search};
use self::template::Filling;
use super::build::Build;
use super::habits::Habits;
use super::rerun::{self, LINE_BYTES};
use super::silence::Silence;
use super::task::Task;
use crate::error::{WorkerError, setup};
use crate::fault::Fault;
use crate::files::Cache;
use crate::genes::{self, Genes};
use crate::process::{POLL, Process, Tail};
use crate::sync::lock;

/// The variables that name the file of each player's genes, in a line that is to be pasted.
const JSON_FILES: [&str; 2] = ["genitor_json", "genitor_opponent"];

/// A command line with placeholders, and the way to read its score.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Command {
    text: String,
    template: Dialect,
    scoring: Scoring,
    /// Whether a job's text may stand wherever the template puts it.
    allows_text: bool,
    habits: Arc<Mutex<Habits>>,
    /// The first score of each name, whose unit the others should have.
    first: Arc<Mutex<BTreeMap<String, Found>>>,
    build: Arc<Build>,
}

impl Command {
    /// `score` is a regular expression, `irace`, `cpu-time` or `wall-time`.
    pub fn new(template: &str, score: Option<&str>) -> Result<Self, WorkerError> {
        Ok(Self {
            text: template.to_owned(),
            template: Dialect::new(template, SHELL)
                .map_err(|cause| setup(format!("--command: {cause}")))?,
            scoring: Scoring::new(score).map_err(|cause| setup(format!("--score: {cause}")))?,
            allows_text: false,
            habits: Arc::default(),
            first: Arc::default(),
            build: Arc::new(Build::of(template)),
        })
    }

    /// Trusts whoever submits a job with what its text may do in the command.
    #[must_use]
    pub fn allowing_text(self, allows_text: bool) -> Self {
        Self { allows_text, ..self }
    }

    pub(super) fn unwatched(self) -> Self {
        Self { build: Arc::default(), ..self }
    }

    pub(super) fn rest(&self) {
        self.build.forget();
    }

    /// Checks that a job can fill in every placeholder, and returns warnings of what goes unused.
    pub fn check(&self, job: &JobSpec) -> Result<Vec<String>, WorkerError> {
        let lowest: Vec<_> = job.genes.iter().map(|gene| gene.min).collect();
        with_fillings(job, &lowest, |fillings| fillings.check(&self.template)).map_err(setup)?;
        self.check_groups(job).map_err(setup)?;

        let is_passed =
            |gene: &Gene| ["genes", "json", &gene.name].iter().any(|name| self.uses(name));
        let is_condition =
            |place| job.genes.iter().flat_map(|g| &g.when).any(|when| when.gene == place);
        let idle = job.genes.iter().zip(0..);
        let idle = idle.filter(|(gene, place)| {
            gene.min < gene.max && !is_passed(gene) && !is_condition(*place)
        });
        let (unreadable, idle): (Vec<_>, _) = idle
            .map(|(gene, _)| &gene.name)
            .partition(|name| self.text.contains(&format!("{{{name}}}")));
        let list = |names: Vec<&String>| listed(names.iter().map(|name| format!("`{{{name}}}`")));
        let idle = list(idle)
            .map(|idle| format!("the command has no {idle}, so tuning that changes nothing"));
        let unreadable = list(unreadable).map(|names| {
            format!("the command's {names} is no placeholder; rename the gene, or use `{{genes}}`")
        });
        let mut warnings: Vec<_> = idle.into_iter().chain(unreadable).collect();
        let settings = job.problem.iter().flat_map(|problem| problem.settings.keys());
        let unused = list(
            settings.filter(|name| !self.uses(name)).collect::<BTreeSet<_>>().into_iter().collect(),
        );
        warnings.extend(
            unused.map(|names| {
                format!("the command has no {names}, so that setting changes nothing")
            }),
        );
        if job.matches.is_some()
            && !self.template.names().iter().any(|name| name.starts_with(OPPONENT))
        {
            warnings.push(
                "the job has matches, but the command has no `{opponent.genes}` or the like"
                    .to_owned(),
            );
        }
        if has_files(job) && !self.uses("file") {
            warnings.push("the job has files, but the command has no `{file}`".to_owned());
        }
        Ok(warnings)
    }

    /// Refuses a pattern that cannot give all of a job's scores.
    fn check_groups(&self, job: &JobSpec) -> Result<(), String> {
        let Scoring::Pattern(regex) = &self.scoring else { return Ok(()) };
        let groups = Vec::from_iter(regex.capture_names().flatten());
        let is_plain =
            |name| groups.is_empty() && job.objectives().map(|goal| &*goal.name).eq([name]);
        let fitness =
            (job.objectives().count() == 0 && !job.goals.is_empty() && !groups.is_empty())
                .then_some("fitness");
        let mut needed = job.goals.iter().map(|goal| &*goal.name).chain(fitness);
        let is_missing =
            |name: &&str| !groups.contains(name) && ![CPU_TIME, WALL_TIME].contains(name);
        needed.find(|name| is_missing(name) && !is_plain(*name)).map_or(Ok(()), |name| {
            Err(format!(
                "--score has no group for the score `{name}`; write one as `(?<{name}>...)`"
            ))
        })
    }

    /// The command line for these weights, with `{seed}` and `{file}` left standing. In a match they
    /// face the start. A job with arrays has none, since those are files.
    pub fn line(&self, job: &JobSpec, weights: &[f64]) -> Option<String> {
        (!job.has_arrays())
            .then(|| with_fillings(job, weights, |fillings| self.pastable(fillings)))?
    }

    fn uses(&self, name: &str) -> bool {
        self.template.names().contains(&name)
    }

    /// `sh` always has such a line. `cmd` has none for some text, nor can it write `{json}` in one.
    fn pastable(&self, mut fillings: Fillings<'_>) -> Option<String> {
        let mut prelude = String::new();
        for ((prefix, player), variable) in fillings.players().zip(JSON_FILES) {
            if self.uses(&format!("{prefix}json")) && SHELL == Shell::Cmd {
                matches!(player.json, Filling::Path(_)).then_some(())?;
            } else if self.uses(&format!("{prefix}json")) {
                let json = shell_word(&genes::json(player.values));
                prelude +=
                    &format!("{variable}=$(mktemp); printf '%s\\n' {json} > \"${variable}\"; ");
                player.json = Filling::Variable(variable);
            }
        }
        Some(prelude + &self.template.line(|name| fillings.get(name))?)
    }

    /// The line that runs a task again. Its arrays are kept as files in the cache, if there is room.
    fn to_rerun(&self, mut fillings: Fillings<'_>, cache: &Cache) -> Option<String> {
        for (prefix, player) in fillings.players() {
            let is_file = |name: &str| name != "json" || SHELL == Shell::Cmd;
            let uses = |name: &str| is_file(name) && self.uses(&format!("{prefix}{name}"));
            player.json = Filling::Standing;
            player.arrays.clear();
            let _ = player.hand_out(uses, |extension, content| cache.save_task(extension, content));
        }
        self.pastable(fillings)
    }

    pub(super) fn play(&self, task: &Task<'_>, cache: &Cache) -> Result<Outcome, Fault> {
        let mut fillings = Fillings {
            player: Player::new(task.values),
            opponent: task.opponent.map(Player::new),
            settings: task.settings,
            seed: Filling::word(task.short_seed().to_string()),
            file: task.path.map(|path| Filling::Path(path.into())),
        };
        fillings.check(&self.template).map_err(Fault::Unplayable)?;
        // They are removed when this returns.
        let mut files = Vec::new();
        for (prefix, player) in fillings.players() {
            let write = |extension: &str, content: &str| {
                Ok(files.push_mut(passing_file(extension, content)?).to_path_buf())
            };
            player.hand_out(|name| self.uses(&format!("{prefix}{name}")), write).map_err(
                |error| Fault::Shortage(format!("cannot write `{{json}}` or an array: {error}")),
            )?;
        }
        let launch = self.template.launch(|name| fillings.get(name), self.allows_text);
        let before = self.build.look();
        let mut process = Process::start(&launch.map_err(Fault::Failed)?, task.folder)?;
        process.catches_sigterm = lock(&self.habits).catches_sigterm;
        let run = self.watch(&mut process, task);
        let score = run.score(&self.scoring, self.template.has_pipefail(), task);
        let has_score = score.as_ref().is_ok_and(|score| score.is_finite());
        task.watch.hold(lock(&self.habits).see(&process, run.wall, has_score));
        process.shortage().map_or(Ok(()), Err)?;
        if has_score {
            self.build.has_worked(&before);
        }
        let after = self.build.look();
        self.build.account(task, self.build.digest(&after), (!has_score).then_some(&process))?;
        // A time limit of its own may have passed during a suspension, and it may not have stood still.
        let is_timed = matches!(self.scoring, Scoring::WallTime)
            || task.goals.iter().any(|goal| goal.name == WALL_TIME);
        let is_spoilt = (run.was_suspended && (!has_score || is_timed))
            || (!has_score && self.build.has_changed(&before, &after));
        let fault = match score {
            _ if task.is_cancelled() => return Err(Fault::Interrupted),
            _ if !task.is_last_attempt && (is_spoilt || process.cannot_fork()) => Fault::Disturbed,
            Ok(score) if has_score => {
                let doubt = run.doubt(task.goals, &mut lock(&self.first));
                doubt.into_iter().for_each(|doubt| task.watch.doubt(doubt));
                return Ok(Outcome::new(score));
            }
            Ok(score) => Fault::NotFinite(format!("the command's score was {score}")),
            Err(cause) => Fault::Failed(cause),
        };
        Err(fault.explained(|cause| {
            let cause = match self.to_rerun(fillings, cache) {
                Some(line) => rerun::after(cause, &line, cache),
                None => {
                    let (seed, genes) = (task.short_seed(), genes::json(task.values));
                    format!("{cause}\nIts seed was {seed}, and its genes {genes:.LINE_BYTES$}")
                }
            };
            if process.errors.text().is_empty() {
                run.output.quoted_after(cause, "output")
            } else {
                process.errors.quoted_after(cause, "error")
            }
        }))
    }

    /// Follows a command until it ends, cannot go on, is no longer wanted or passes its time limit.
    fn watch(&self, process: &mut Process, task: &Task<'_>) -> Run {
        let (mut on_output, mut on_errors) =
            (Search::new(&self.scoring), Search::new(&self.scoring));
        let mut output = Tail::default();
        let mut take = |stream, bytes: &[u8]| match stream {
            Stream::Output => {
                on_output.push(bytes);
                output.push(bytes);
            }
            Stream::Errors if matches!(self.scoring, Scoring::Pattern(_)) => on_errors.push(bytes),
            Stream::Errors => {}
        };
        let mut silence = Silence::new(lock(&self.habits).longest, false);
        while process.exit().is_none()
            && (!process.cannot_fork() || task.is_last_attempt)
            && !task.is_cancelled()
            && process.clock.read() <= task.time_limit
        {
            process.serve(POLL, &mut take);
            if silence.is_suspicious(process) {
                let notice = "waiting for the command to end; it has gone quiet: has it hung?";
                task.watch.tell(process.errors.quoted_after(notice.to_owned(), "error"));
            }
        }
        let (exit, wall) = (process.exit(), process.clock.read());
        let was_suspended = process.clock.was_suspended();
        process.finish(task.watch, take);
        let ((found, named), (other, others)) = (on_output.finish(), on_errors.finish());
        Run { exit, wall, was_suspended, found: found.or(other), named: named.or(others), output }
    }
}

fn has_files(job: &JobSpec) -> bool {
    job.files().next().is_some()
}

/// Calls `then` with what a job and some weights fill in, which leaves the rest standing.
fn with_fillings<T>(job: &JobSpec, weights: &[f64], then: impl FnOnce(Fillings<'_>) -> T) -> T {
    let genes = Genes::new(job.genes.clone(), job.on_failure());
    let start = job.matches.as_ref().and_then(|_| job.start()).map(|start| genes.values(&start));
    then(Fillings {
        player: Player::new(&genes.values(weights)),
        opponent: start.as_deref().map(Player::new),
        settings: &job.settings(),
        seed: Filling::Standing,
        file: has_files(job).then_some(Filling::Standing),
    })
}
