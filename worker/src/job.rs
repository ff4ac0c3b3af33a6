//! A job as a worker holds it: a fitness function, and the files fetched for it so far.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use genitor_datasets::Arrays;
use genitor_proto::{
    Batch, Briefing, File, Gene, Goal, Instance, OnFailure, Outcome, Score, Shipment, printable,
};
use genitor_solvers::{Fitness, Problem, Settings, player_answer, resolve_settings};

use crate::fault::Fault;
use crate::files::{Fetched, Folder, Form, Library, LocalCopy};
use crate::genes::Genes;
use crate::objective::{Offer, Task, short_seed};
use crate::offers::Offers;
use crate::search::SharedSearch;
use crate::sync::lock;
use crate::watch::Watch;

/// What a job's tasks are.
enum Work {
    Games(Box<dyn Fitness>),
    Objective(Offer, Settings),
    Parts(SharedSearch),
}

/// The digest that a job's player gave on the machine that submitted it.
struct PlayerCheck {
    problem: &'static Problem,
    settings: Settings,
    expected: u64,
    verdict: OnceLock<Result<(), Fault>>,
}

pub(crate) struct Job {
    /// The name of its problem or objective.
    pub(crate) problem: String,
    pub(crate) on_failure: OnFailure,
    /// If the job cannot be set up, each of its tasks fails with the reason.
    work: Result<Work, Fault>,
    player_check: Option<PlayerCheck>,
    genes: Genes,
    goals: Vec<Goal>,
    /// Whether a task has two players, and whether it is two games with their places changed.
    is_match: bool,
    both_sides: bool,
    /// A file's lock is held while it is fetched, so that only one thread fetches it.
    files: Vec<(File, Mutex<Option<Arc<Fetched>>>)>,
    shipped: Option<Shipped>,
    library: Library,
    is_local: bool,
}

/// The program that a job has brought.
struct Shipped {
    shipment: Shipment,
    /// Locked while it is unpacked, likewise.
    folder: Mutex<Option<Arc<Folder>>>,
    /// Whether it runs on this machine, once a task has shown that.
    runs: OnceLock<bool>,
}

/// A task's file and its program's folder, which stay until this is dropped.
#[derive(Default)]
pub(crate) struct Loan {
    file: Option<Arc<Fetched>>,
    _held: Option<std::fs::File>,
    folder: Option<Arc<Folder>>,
}

impl Job {
    pub(crate) fn new(briefing: Briefing, offers: &Offers, library: Library) -> Self {
        let on_failure = briefing.on_failure();
        let shipment = briefing.problem.as_ref().and_then(|problem| problem.shipment.clone());
        let shipped =
            |shipment| Shipped { shipment, folder: Mutex::default(), runs: OnceLock::new() };
        Self {
            shipped: shipment.map(shipped),
            is_local: offers.is_local,
            player_check: PlayerCheck::of(&briefing, offers),
            work: guarded(|| work(&briefing, offers).map_err(Fault::Unplayable)),
            on_failure,
            is_match: briefing.matches,
            both_sides: briefing.both_sides,
            genes: Genes::named(&briefing.genes, &briefing.definitions, on_failure),
            goals: briefing.goals,
            problem: briefing.problem.unwrap_or_default().name,
            files: briefing.files.into_iter().map(|file| (file, Mutex::default())).collect(),
            library,
        }
    }

    /// Whether this worker could not set it up, or has found that it would play it otherwise.
    pub(crate) fn is_unplayable(&self) -> bool {
        let verdict = self.player_check.as_ref().and_then(|check| check.verdict.get());
        matches!(self.work, Err(Fault::Unplayable(_)))
            || matches!(verdict, Some(Err(_)))
            || self.shipped.as_ref().is_some_and(|shipped| shipped.runs.get() == Some(&false))
    }

    /// The first call plays a few games, so it belongs on a thread that may block.
    pub(crate) fn check_player(&self) -> Result<(), Fault> {
        let Some(check) = self.player_check.as_ref().filter(|_| self.work.is_ok()) else {
            return Ok(());
        };
        check.verdict.get_or_init(|| guarded(|| check.play())).clone()
    }

    /// Whether its tasks are processes, which keep to their time limit by themselves.
    pub(crate) fn runs_processes(&self) -> bool {
        matches!(&self.work, Ok(Work::Objective(offer, _)) if offer.is_process())
    }

    /// What a task needs, fetched if this is its first use or its copy has been changed or removed.
    pub(crate) fn borrow(&self, instance: Instance, watch: &Watch) -> Result<Loan, Fault> {
        self.work.as_ref().map_err(Fault::clone)?;
        let folder = self.shipped.as_ref().map(|shipped| {
            let mut folder = lock(&shipped.folder);
            if let Some(folder) = folder.as_ref().filter(|folder| folder.renew()) {
                return Ok(Arc::clone(folder));
            }
            Ok(Arc::clone(folder.insert(Arc::new(self.library.unpack(&shipped.shipment, watch)?))))
        });
        Ok(Loan { folder: folder.transpose()?, ..self.borrow_file(instance, watch)? })
    }

    fn borrow_file(&self, instance: Instance, watch: &Watch) -> Result<Loan, Fault> {
        let Some(index) = instance.file else { return Ok(Loan::default()) };
        let no_such_file = || Fault::Unplayable("the job has no such file".to_owned());
        let (file, fetched) = self.files.get(index as usize).ok_or_else(no_such_file)?;
        let form = match self.work.as_ref().map_err(Fault::clone)? {
            Work::Objective(offer, _) => offer.form_of_files(),
            Work::Games(_) | Work::Parts(_) => Form::Text,
        };
        let lend = |file: &Arc<Fetched>| {
            let held = file.copy.as_ref().map_or(Some(None), |copy| copy.hold().map(Some))?;
            Some(Loan { file: Some(Arc::clone(file)), _held: held, folder: None })
        };
        let mut fetched = lock(fetched);
        if let Some(loan) = fetched.as_ref().and_then(lend) {
            return Ok(loan);
        }
        let file = fetched.insert(Arc::new(self.library.fetch(file, form, watch)?));
        lend(file).ok_or(Fault::Interrupted)
    }

    pub(crate) fn play(
        &self,
        (players, instance): (&Batch, Instance),
        arrays: &Arrays,
        loan: &Loan,
        time_limit: Duration,
        watch: &Watch,
    ) -> Result<Outcome, Fault> {
        if !self.both_sides {
            return self.play_game((players, instance), arrays, loan, time_limit, watch);
        }
        let reversed = players.reversed();
        let mut pair = Outcome { score: 0.5, ..Outcome::default() };
        for (players, sign) in [(players, 0.5), (&reversed, -0.5)] {
            let game = self.play_game((players, instance), arrays, loan, time_limit / 2, watch)?;
            if !game.score.is_finite() || Score::is_no_share(game.score) {
                return Ok(game);
            }
            pair.score = (pair.score + sign * game.score).clamp(0.0, 1.0);
            pair.steps = pair.steps.saturating_add(game.steps);
        }
        Ok(pair)
    }

    fn play_game(
        &self,
        (players, instance): (&Batch, Instance),
        arrays: &Arrays,
        loan: &Loan,
        time_limit: Duration,
        watch: &Watch,
    ) -> Result<Outcome, Fault> {
        let work = self.work.as_ref().map_err(Fault::clone)?;
        let genes = &self.genes;
        let [player, opponent] =
            genes.players(players, self.is_match, arrays).map_err(Fault::Unplayable)?;
        let file = loan.file.as_deref();
        let text = file.and_then(|file| file.text.as_ref());
        let game = genitor_solvers::Instance { seed: instance.seed, file: text };
        let result = guarded(|| {
            let genitor_solvers::Outcome { score, steps, died, .. } = match work {
                Work::Parts(search) => {
                    return search
                        .answer(&genes.flat(&player), game, &watch.stop)
                        .map_err(Fault::Failed);
                }
                Work::Games(fitness) => fitness
                    .play(&genes.flat(&player), &genes.flat(&opponent), game, &watch.stop)
                    .map_err(|error| Fault::Failed(error.to_string()))?,
                Work::Objective(offer, settings) => {
                    let opponent = self.is_match.then(|| genes.values_of(&opponent));
                    let task = Task {
                        values: &genes.values_of(&player),
                        opponent: opponent.as_deref(),
                        settings,
                        goals: &self.goals,
                        instance: game,
                        file_name: self.file_name(instance),
                        path: file.and_then(|file| file.copy.as_ref()).map(LocalCopy::path),
                        folder: loan.folder.as_deref().map(Folder::path),
                        awaits_program: !self.is_local,
                        time_limit,
                        is_retried: self.on_failure == OnFailure::Stop,
                        is_last_attempt: false,
                        watch,
                    };
                    offer.play(&task, &self.library.cache)?
                }
            };
            Ok(Outcome { score, steps, died, ..Outcome::default() })
        });
        let scores = watch.take_scores();
        let result = result.map(|outcome| Outcome { scores, ..outcome });
        // The first task to show either decides, so that some weights' fault is not the machine's.
        let runs = |shown| self.shipped.as_ref().is_none_or(|one| *one.runs.get_or_init(|| shown));
        match result {
            Err(Fault::Failed(cause)) if watch.sighting().not_found && !runs(self.is_local) => {
                Err(Fault::Unplayable(cause))
            }
            Err(fault) => Err(fault.explained(|cause| self.naming(cause, (players, instance)))),
            // The coordinator fails the job.
            Ok(outcome) if self.is_match && Score::is_no_share(outcome.score) => {
                let cause = format!(
                    "a match gave {}, which is no share of the points: it must be from 0 to 1, with \
                     0.5 for a draw\n{}",
                    outcome.score,
                    self.describe((players, instance))
                );
                Ok(Outcome { detail: printable(&cause).into(), ..outcome })
            }
            Ok(outcome) => {
                runs(true);
                Ok(outcome)
            }
        }
    }

    /// `cause`, and the task that it befell. A process has named its own, ready to be run again.
    pub(crate) fn naming(&self, cause: String, task: (&Batch, Instance)) -> String {
        if self.runs_processes() || matches!(self.work, Ok(Work::Parts(_))) {
            return cause;
        }
        format!("{cause}\n{}", self.describe(task))
    }

    fn describe(&self, (players, instance): (&Batch, Instance)) -> String {
        let seed = if self.runs_processes() { short_seed(instance.seed) } else { instance.seed };
        let file = self.file_name(instance).map(|name| format!(", the file {name}"));
        let json = |weights| self.genes.describe(weights);
        let opponent = self.is_match.then(|| format!(", against {}", json(&players.opponent)));
        format!(
            "The task had the seed {seed}{} and the weights {}{}",
            file.unwrap_or_default(),
            json(&players.weights),
            opponent.unwrap_or_default()
        )
    }

    fn file_name(&self, instance: Instance) -> Option<&str> {
        Some(&self.files.get(instance.file? as usize)?.0.name)
    }
}

impl PlayerCheck {
    fn of(briefing: &Briefing, offers: &Offers) -> Option<Self> {
        let wanted = briefing.problem.as_ref()?;
        Some(Self {
            problem: offers.problem(&wanted.name)?,
            settings: wanted.settings.iter().collect(),
            expected: wanted.player_answer?,
            verdict: OnceLock::new(),
        })
    }

    fn play(&self) -> Result<(), Fault> {
        let cause = "this worker fails the known-answer check for the job's player";
        let is_alike = player_answer(self.problem, &self.settings).ok() == Some(self.expected);
        if is_alike { Ok(()) } else { Err(Fault::Unplayable(cause.to_owned())) }
    }
}

fn work(briefing: &Briefing, offers: &Offers) -> Result<Work, String> {
    let wanted = briefing.problem.clone().unwrap_or_default();
    let settings: Settings = wanted.settings.into_iter().collect();
    if let Some(shipment) = &wanted.shipment {
        if !offers.runs_shipped {
            return Err("this worker was not started with --run-shipped".to_owned());
        }
        return Ok(Work::Objective(Offer::shipped(shipment)?, settings));
    }
    if let Some(objective) = offers.objective(&wanted.name) {
        return Ok(Work::Objective(objective, settings));
    }
    let problem = offers
        .problem(&wanted.name)
        .ok_or_else(|| format!("this worker does not offer `{}`", wanted.name))?;
    let settings = resolve_settings(problem, &settings).map_err(|e| e.to_string())?;
    let fitness = problem.fitness(&settings).map_err(|e| e.to_string())?;
    let (own, given) =
        (fitness.genes(), briefing.definitions.iter().filter(|gene| gene.is_array()));
    let shapes = own.iter().map(|gene| gene.shape.clone()).filter(|shape| !shape.is_empty());
    if !own.iter().map(|gene| &gene.name).eq(&briefing.genes)
        || !shapes.eq(given.map(Gene::dimensions))
    {
        return Err(format!("this worker's `{}` has other genes than the job's", wanted.name));
    }
    // It would take the place of a choice for its value.
    if briefing.definitions.iter().any(|gene| !gene.choices.is_empty() || !gene.when.is_empty()) {
        return Err("`choices` and `when` are for an objective's genes".to_owned());
    }
    Ok(match &briefing.search {
        Some(request) => Work::Parts(SharedSearch::new(problem, settings, request)?),
        None => Work::Games(fitness),
    })
}

/// Turns a panic in a problem's code into a failed task, so that it cannot take the worker down.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no message");
        Err(Fault::Failed(format!("the fitness function panicked: {message}")))
    })
}
