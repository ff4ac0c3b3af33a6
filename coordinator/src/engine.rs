//! The cluster's state machine, joined to the clock, the store and the open streams.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, UNIX_EPOCH};

use genitor_datasets::Arrays;
use genitor_proto::{
    Explanation, Hello, JobStatus, Stopwatch, SurveyRequest, SurveyUpdate, ToWorker,
};
use genitor_study::importance;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::{Notify, RwLock};
use tokio::task::JoinError;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::cluster::{Action, Cluster, JobId, Time, TrialShape, WorkerId};
use crate::store::{Database, Files, GRACE, Keeper, Store, StoreError};

/// How late a timeout may be noticed. This and the next three are judgements.
pub(crate) const TICK: Duration = Duration::from_millis(100);
/// The work that a crash can cost, apart from the tasks in play.
const COMMIT_INTERVAL: Duration = Duration::from_millis(500);

/// A job with a huge state rests this many times as long as its commit took, up to five seconds.
const COMMIT_REST: u32 = 10;

/// Studies go on catching up for this long before commits and commands get the turn. A judgement:
/// too short for a user to notice, and long beside the two changes of thread that a turn costs.
const TURN: Duration = Duration::from_millis(20);

/// The channels have no bound of their own: a worker has at most two leases a thread, and a survey
/// one result per task.
type Outbox<T> = UnboundedSender<Result<T, Status>>;
pub(crate) type Feed<T> = UnboundedReceiver<Result<T, Status>>;

struct Shared {
    /// The cluster's time. Neither a worker's silence nor a lease's age grows while it stands.
    clock: Stopwatch,
    cluster: Cluster,
    workers: BTreeMap<WorkerId, Outbox<ToWorker>>,
    surveys: BTreeMap<JobId, Outbox<SurveyUpdate>>,
}

pub(crate) struct Engine {
    shared: Mutex<Shared>,
    pub(crate) keeper: Keeper,
    pub(crate) files: Files,
    /// Shared by submissions from the check of their files until a job has those, and held alone by a sweep.
    pub(crate) submissions: RwLock<()>,
    /// Wakes those who watch a job when one starts or stops.
    pub(crate) jobs_changed: Notify,
    fell_behind: Notify,
    /// Held while studies are on loan, and while a job is fetched and changed. So a change finds
    /// its study at hand, and nothing outdates what was fetched. Workers never wait for it.
    turn: Arc<tokio::sync::Mutex<()>>,
    pub(crate) closed: CancellationToken,
}

impl From<StoreError> for Status {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Damaged(..) => Self::data_loss(error.to_string()),
            _ => Self::unavailable(error.to_string()),
        }
    }
}

impl Engine {
    pub(crate) fn new(store: Store, worker_timeout: Duration) -> Self {
        let mut cluster = Cluster::new(store.boot, store.jobs.running, worker_timeout)
            .with_evicted(store.jobs.stopped);
        cluster.date = date();
        Self {
            shared: Mutex::new(Shared {
                clock: Stopwatch::start(),
                cluster,
                workers: BTreeMap::new(),
                surveys: BTreeMap::new(),
            }),
            keeper: store.keeper,
            files: Files::new(&store.folder),
            submissions: RwLock::default(),
            jobs_changed: Notify::new(),
            fell_behind: Notify::new(),
            turn: Arc::default(),
            closed: CancellationToken::new(),
        }
    }

    /// Runs one step of the cluster, and sends what it has to say.
    pub(crate) fn with<T>(&self, step: impl FnOnce(&mut Cluster, Time) -> T) -> T {
        self.step(|shared, now| step(&mut shared.cluster, now))
    }

    /// Runs a step that may change the job that `target` picks, with that job in memory.
    pub(crate) async fn change<T, E: From<StoreError>>(
        &self,
        target: impl Fn(&Cluster) -> Option<JobId>,
        change: impl Fn(&mut Cluster, Time) -> Result<T, E>,
    ) -> Result<T, E> {
        let _turn = self.turn.lock().await;
        let mut fetched = None;
        loop {
            let attempt = self.with(|cluster, now| {
                fetched.take().into_iter().for_each(|(id, job)| cluster.reload(id, job));
                match target(cluster).filter(|id| cluster.is_evicted(*id)) {
                    Some(evicted) => Continue(evicted),
                    None => Break(change(cluster, now)),
                }
            });
            match attempt {
                Break(result) => return result,
                Continue(id) => {
                    let job = self.read(id, move |store| store.job(id)).await?;
                    fetched = job.map(|job| (id, job));
                }
            }
        }
    }

    pub(crate) fn admit(&self, hello: Hello, address: String) -> (WorkerId, Feed<ToWorker>) {
        let (outbox, feed) = unbounded_channel();
        self.step(|shared, now| {
            let id = shared.cluster.on_hello(hello, address, now);
            shared.workers.insert(id, outbox);
            (id, feed)
        })
    }

    pub(crate) fn dismiss(&self, id: WorkerId, said_goodbye: bool) {
        self.step(|shared, now| {
            shared.workers.remove(&id);
            shared.cluster.on_departure(id, said_goodbye, now);
        });
    }

    /// Starts a survey, which runs for as long as its feed is kept.
    pub(crate) fn survey(
        &self,
        request: SurveyRequest,
        arrays: &Arrays,
    ) -> Result<Feed<SurveyUpdate>, Status> {
        let (outbox, feed) = unbounded_channel();
        self.step(|shared, now| {
            shared.surveys.insert(shared.cluster.survey(request, arrays, now)?, outbox);
            Ok(feed)
        })
    }

    /// Stores everything that has happened so far, and returns the time that the jobs' states took
    /// to save and to write.
    pub(crate) async fn commit(self: &Arc<Self>) -> Result<Duration, StoreError> {
        let (saving, written) = (self.aside(|engine| {
            let began = Instant::now();
            let (changes, loans) = engine.with(|cluster, _| cluster.take_changes()).save();
            // Queued within the turn, so that commits reach the store in the order they were taken.
            let written = engine.keeper.ask(move |store| store.commit(changes));
            engine.with(|cluster, now| {
                cluster.take_back(loans, now);
                cluster.evict();
            });
            (began.elapsed(), written)
        }))
        .await;
        Ok(saving + written.await?)
    }

    /// Removes the files that are no longer needed, among them those that deleted jobs have `released`.
    pub(crate) async fn sweep(
        self: &Arc<Self>,
        released: BTreeSet<String>,
    ) -> Result<(), StoreError> {
        let _alone = self.submissions.write().await;
        let (in_use, files) = (self.with(|cluster, _| cluster.files_in_use()), self.files.clone());
        // No job that a crash would bring back may lose a file.
        self.commit().await?;
        let _ = tokio::task::spawn_blocking(move || files.sweep(&in_use, &released)).await;
        Ok(())
    }

    fn catch_up(&self) {
        let began = Instant::now();
        let mut next = self.with(|cluster, _| cluster.lend_behind());
        while let Some(mut loan) = next {
            loan.study.catch_up();
            next = self.with(|cluster, now| {
                cluster.take_back([loan], now);
                (began.elapsed() < TURN).then(|| cluster.lend_behind())?
            });
        }
    }

    /// Takes a turn on another thread. Once begun it runs to its end, even if the caller stops
    /// waiting, so that what it borrows comes back.
    async fn aside<T: Send + 'static>(self: &Arc<Self>, work: fn(&Self) -> T) -> T {
        let turn = Arc::clone(&self.turn).lock_owned().await;
        let engine = Arc::clone(self);
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work(&engine)
        });
        match done.await.map_err(JoinError::try_into_panic) {
            Ok(result) => result,
            Err(Ok(panic)) => std::panic::resume_unwind(panic),
            // The runtime is shutting down.
            Err(Err(_)) => std::future::pending().await,
        }
    }

    /// Reads what has been committed of a job. One that is deleted meanwhile is not damage.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        job: JobId,
        read: impl FnOnce(&mut Database) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<Option<T>, StoreError> {
        match self.keeper.ask(read).await {
            Err(_) if self.with(|cluster, _| cluster.job_status(job).is_none()) => Ok(None),
            read => read.map(Some),
        }
    }

    /// A job's stored status and the arrays that it names, as they were at one moment.
    pub(crate) async fn status_with_arrays(
        self: &Arc<Self>,
        job: JobId,
    ) -> Result<Option<(JobStatus, Arrays)>, StoreError> {
        let read = |cluster: &mut Cluster, _| Ok::<_, StoreError>(cluster.status_with_arrays(job));
        let has_arrays =
            |cluster: &Cluster| cluster.job_status(job).is_some_and(|one| one.job().has_arrays());
        let found = self.change(|cluster| has_arrays(cluster).then_some(job), read).await?;
        self.commit().await?;
        Ok(found)
    }

    /// Which of a job's genes matter, unless there is no such job.
    pub(crate) async fn explain(
        self: &Arc<Self>,
        job: JobId,
    ) -> Result<Option<Explanation>, StoreError> {
        let Some(status) = self.with(|cluster, _| cluster.job_status(job)) else { return Ok(None) };
        self.commit().await?;
        let count = status.trials.min(importance::trials_wanted(status.job()) as u64);
        let shape = TrialShape::of(&status);
        let trials = self.read(job, move |store| store.trials(job, &shape, 0..count)).await?;
        let Some(trials) = trials else { return Ok(None) };
        let trials: Vec<_> = trials.into_iter().flatten().collect();
        let explain = move || {
            let champion = status.champion.as_ref().map(|champion| &champion.weights[..]);
            importance::explain(status.job(), &trials, champion)
        };
        let explained = tokio::task::spawn_blocking(explain).await;
        Ok(Some(explained.unwrap_or_else(|error| Explanation {
            note: format!("The trials cannot be analysed: {error}."),
            ..Explanation::default()
        })))
    }

    /// Keeps time, commits, lets jobs catch up and sweeps files, until the store fails.
    pub(crate) async fn run(self: &Arc<Self>) {
        let ticks = async {
            loop {
                sleep(TICK).await;
                self.step(Shared::tick);
            }
        };
        let commits = async {
            while let Ok(took) = self.commit().await {
                sleep(COMMIT_INTERVAL.max(took.min(COMMIT_INTERVAL) * COMMIT_REST)).await;
            }
        };
        let arithmetic = async {
            loop {
                self.fell_behind.notified().await;
                while self.with(|cluster, _| cluster.is_behind()) {
                    self.aside(Self::catch_up).await;
                }
            }
        };
        let sweeps = async {
            loop {
                sleep(GRACE).await;
                // A store that has failed ends the commits.
                let _ = self.sweep(BTreeSet::new()).await;
            }
        };
        tokio::select! { () = ticks => {}, () = commits => {}, () = arithmetic => {}, () = sweeps => {} }
    }

    /// Ends every stream, commits a last time and closes the store. A store that has failed before
    /// gives that error again.
    pub(crate) async fn close(self: &Arc<Self>) -> Result<(), StoreError> {
        self.closed.cancel();
        self.step(|shared, _| (shared.workers, shared.surveys) = Default::default());
        let committed = self.commit().await;
        self.keeper.close().await;
        committed.map(drop)
    }

    fn step<T>(&self, step: impl FnOnce(&mut Shared, Time) -> T) -> T {
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let running = shared.cluster.running_jobs();
        let now = shared.clock.read();
        let result = step(&mut shared, now);
        shared.send_actions();
        if shared.cluster.running_jobs() != running {
            self.jobs_changed.notify_waiters();
        }
        if shared.cluster.is_behind() {
            self.fell_behind.notify_one();
        }
        result
    }
}

impl Shared {
    fn tick(&mut self, now: Time) {
        for (id, _) in self.surveys.extract_if(.., |_, outbox| outbox.is_closed()) {
            self.cluster.delete(id, now);
        }
        self.cluster.date = date();
        self.cluster.on_tick(now);
    }

    fn send_actions(&mut self) {
        for action in self.cluster.take_actions() {
            match action {
                Action::Send(id, message) => {
                    send(self.workers.get(&id), Ok(ToWorker { message: Some(message) }));
                }
                Action::Disconnect(id) => {
                    let notice = Status::deadline_exceeded("its heartbeats did not arrive in time");
                    send(self.workers.remove(&id).as_ref(), Err(notice));
                }
                Action::Survey(id, news) => {
                    send(self.surveys.get(&id), news.map_err(Status::aborted))
                }
                Action::EndSurvey(id) => drop(self.surveys.remove(&id)),
            }
        }
    }
}

fn date() -> u64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}

/// A send fails only when its stream has closed, and that is handled where the stream is read.
fn send<T>(outbox: Option<&Outbox<T>>, item: Result<T, Status>) {
    if let Some(outbox) = outbox {
        let _ = outbox.send(item);
    }
}
