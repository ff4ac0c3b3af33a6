//! One connection to the coordinator, from Hello to its end.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use genitor_proto::work_client::WorkClient;
use genitor_proto::{
    Access, Briefing, Feature, Features, FromWorker, Goodbye, Heartbeat, Hello, Lease, Notice,
    ToWorker, from_worker, to_worker,
};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{MissedTickBehavior, interval, sleep_until, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

use crate::arrays::Inbox;
use crate::files::{Cache, Library};
use crate::job::Job;
use crate::offers::Offers;
use crate::pool::Pool;
use crate::shift::Shift;

/// How often time limits are checked.
const TICK: Duration = Duration::from_millis(200);
/// How long the coordinator has to answer Hello, and to acknowledge Goodbye.
const GREETING_TIMEOUT: Duration = Duration::from_secs(15);
const PARTING_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) enum Ending {
    /// The worker was asked to stop, or had nothing to do.
    Left,
    Lost(Status),
}

/// How long a worker has had nothing to do.
pub(crate) struct Idle {
    since: Instant,
    limit: Option<Duration>,
}

impl Idle {
    pub(crate) fn new(limit: Option<Duration>) -> Self {
        Self { since: Instant::now(), limit }
    }

    pub(crate) fn is_over(&self) -> bool {
        let is_over = self.limit.is_some_and(|limit| self.since.elapsed() >= limit);
        if is_over {
            tracing::info!("leaving, having had nothing to do");
        }
        is_over
    }
}

pub(crate) struct Session<'a> {
    offers: &'a Offers,
    library: Library,
    inbox: Streaming<ToWorker>,
    outbox: UnboundedSender<FromWorker>,
    heartbeat: Duration,
    /// Whether the coordinator understands notices.
    takes_notices: bool,
    spoke: Instant,
    /// The last shortage to have been logged.
    shortage: Option<String>,
    jobs: BTreeMap<u64, Arc<Job>>,
    arrays: BTreeMap<u64, Inbox>,
    shifts: BTreeMap<u64, Arc<Shift>>,
    finished: (UnboundedSender<u64>, UnboundedReceiver<u64>),
}

impl<'a> Session<'a> {
    pub(crate) async fn join(
        access: &Access,
        hello: Hello,
        offers: &'a Offers,
        cache: Arc<Cache>,
    ) -> Result<Self, Status> {
        let mut client = WorkClient::new(access.connection());
        let (outbox, outgoing) = unbounded_channel();
        let _ = outbox.send(FromWorker { message: Some(from_worker::Message::Hello(hello)) });
        let greeting = async {
            let mut inbox = client.join(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
            // tonic takes any HTTP/2 response for a stream, so only a welcome shows a coordinator.
            match inbox.message().await?.and_then(|first| first.message) {
                Some(to_worker::Message::Welcome(welcome)) => Ok((inbox, welcome)),
                _ => Err(Status::unavailable("it does not answer as a coordinator")),
            }
        };
        let greeted = timeout(GREETING_TIMEOUT, greeting).await;
        let (inbox, welcome) =
            greeted.map_err(|_| Status::deadline_exceeded("it does not answer"))??;
        Ok(Self {
            offers,
            inbox,
            library: Library::new(client, cache),
            outbox,
            heartbeat: Duration::try_from_secs_f64(welcome.heartbeat_seconds).unwrap_or(TICK),
            takes_notices: Features::of_peer(welcome.revision, &welcome.understands)
                .has(Feature::NOTICES),
            spoke: Instant::now(),
            shortage: None,
            jobs: BTreeMap::new(),
            arrays: BTreeMap::new(),
            shifts: BTreeMap::new(),
            finished: unbounded_channel(),
        })
    }

    pub(crate) async fn run(
        mut self,
        pool: &mut Pool,
        idle: &mut Idle,
        mut shutdown: impl Future<Output = ()> + Unpin,
    ) -> Ending {
        let mut ticks = interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let ending = loop {
            if !self.shifts.is_empty() {
                idle.since = Instant::now();
            }
            tokio::select! {
                // First, since it may be why a task has ended.
                biased;
                () = &mut shutdown => break Ending::Left,
                _ = ticks.tick() => {
                    self.tick(pool);
                    if self.shifts.is_empty() && idle.is_over() {
                        break Ending::Left;
                    }
                }
                Some(lease) = self.finished.1.recv() => self.report_in_time(lease, pool),
                message = self.inbox.message() => match message {
                    Ok(Some(message)) => self.obey(message, pool),
                    Ok(None) => break Ending::Lost(Status::unavailable("it has shut down")),
                    Err(status) => break Ending::Lost(status),
                },
            }
        };
        self.close(&ending, pool).await;
        ending
    }

    fn obey(&mut self, message: ToWorker, pool: &mut Pool) {
        use to_worker::Message;
        match message.message {
            Some(Message::Briefing(briefing)) => {
                self.jobs.insert(briefing.job, self.job(briefing));
            }
            Some(Message::Array(piece)) => self.arrays.entry(piece.job).or_default().take(&piece),
            Some(Message::Lease(lease)) => self.begin(lease, pool),
            Some(Message::Revoke(lease)) => {
                drop(self.shifts.remove(&lease).map(|shift| pool.end(shift)))
            }
            Some(Message::Forget(job)) => {
                self.jobs.remove(&job);
                self.arrays.remove(&job);
                let has_job = |name: &str| self.jobs.values().any(|job| job.problem == name);
                self.offers.rest(|name| self.offers.keeps_programs || has_job(name));
            }
            Some(Message::Welcome(_)) | None => {}
        }
    }

    fn job(&self, briefing: Briefing) -> Arc<Job> {
        Arc::new(Job::new(briefing, self.offers, self.library.clone()))
    }

    fn begin(&mut self, lease: Lease, pool: &Pool) {
        let job =
            self.jobs.get(&lease.job).map_or_else(|| self.job(Briefing::default()), Arc::clone);
        let arrays = self.arrays.get_mut(&lease.job).map(|inbox| inbox.lend(&lease));
        let shift =
            Arc::new(Shift::new(lease, arrays.unwrap_or_default(), job, self.finished.0.clone()));
        self.shifts.insert(shift.lease.id, Arc::clone(&shift));
        pool.begin(shift);
    }

    /// Reports a lease that has ended, once its results are no longer held.
    fn report_in_time(&mut self, lease: u64, pool: &mut Pool) {
        let Some(until) = self.shifts.get(&lease).and_then(|shift| shift.watch.held_until()) else {
            return self.report(lease, pool);
        };
        let finished = self.finished.0.clone();
        tokio::spawn(async move {
            sleep_until(until.into()).await;
            finished.send(lease)
        });
    }

    fn report(&mut self, lease: u64, pool: &mut Pool) {
        let Some(shift) = self.shifts.remove(&lease) else { return };
        let report = pool.end(Arc::clone(&shift));
        if let Some(cause) = &report.failure {
            tracing::warn!(cause, "a task failed");
        }
        if let Some(cause) = &report.shortage {
            if self.shortage.replace(cause.clone()).as_ref() != Some(cause) {
                tracing::warn!(cause, "handing tasks back");
            }
            self.offers.rest(|name| name == shift.job.problem);
        }
        self.send(from_worker::Message::Report(report));
    }

    fn tick(&mut self, pool: &mut Pool) {
        self.shifts.values().for_each(|shift| shift.stop_if_overdue());
        pool.replace_threads();
        let notice = |shift: &Arc<Shift>| {
            Some(Notice { lease: shift.lease.id, text: shift.watch.take_notice()? })
        };
        for notice in self.shifts.values().filter_map(notice).collect::<Vec<_>>() {
            tracing::warn!(cause = notice.text, "a task is held up");
            if self.takes_notices {
                self.send(from_worker::Message::Notice(notice));
            }
        }
        if self.spoke.elapsed() + TICK >= self.heartbeat {
            self.send(from_worker::Message::Heartbeat(Heartbeat {}));
        }
    }

    /// If the stream has closed, the inbox says so.
    fn send(&mut self, message: from_worker::Message) {
        self.spoke = Instant::now();
        let _ = self.outbox.send(FromWorker { message: Some(message) });
    }

    /// Stops every task. A worker that is leaving first reports those that it has completed.
    async fn close(mut self, ending: &Ending, pool: &mut Pool) {
        for lease in self.shifts.keys().copied().collect::<Vec<_>>() {
            self.report(lease, pool);
        }
        if matches!(ending, Ending::Left) {
            self.send(from_worker::Message::Goodbye(Goodbye {}));
            let acknowledged = async { while let Ok(Some(_)) = self.inbox.message().await {} };
            let _ = timeout(PARTING_TIMEOUT, acknowledged).await;
        }
    }
}
