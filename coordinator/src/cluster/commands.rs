//! What clients ask of the cluster. A job that is to be changed must not be evicted.

use genitor_datasets::Arrays;
use genitor_proto::{Findings, JobSpec, JobState, JobStatus, Limits, SurveyRequest, limits};
use tonic::Status;

use super::extension::{Extension, check_not_cut_short, check_not_passed, resumed_limits};
use super::job::{Job, Training};
use super::record::Metadata;
use super::{Cluster, JobId, Time};

/// What a submission does about a job that has its name.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Manner<'a> {
    /// If that job is another, move on to `NAME-2`, and so on.
    pub(crate) rename: bool,
    /// If it is the same, delete it and start afresh.
    pub(crate) restart: bool,
    /// The reserved worker that the job is meant for, or nothing.
    pub(crate) worker: &'a str,
}

fn check_identical(old: &JobSpec, new: &JobSpec) -> Result<(), Status> {
    let (name, differences) = (&old.name, old.differences(new).join(", "));
    if differences.is_empty() {
        return Ok(());
    }
    let help = "give another --name, or delete that job";
    Err(Status::already_exists(format!(
        "job `{name}` exists, and this differs in {differences:.2000}; {help}"
    )))
}

impl Cluster {
    pub(crate) fn find(&self, name: &str) -> Result<JobId, Status> {
        let found = self.specs().find(|(_, spec)| spec.name == name);
        let missing = || Status::not_found(format!("there is no job `{}`", name.escape_debug()));
        found.map(|(id, _)| id).ok_or_else(missing)
    }

    /// Starts a job, or continues the one of that name if it is the same but for its limits.
    pub(crate) fn submit(
        &mut self,
        spec: JobSpec,
        arrays: &Arrays,
        manner: Manner,
        now: Time,
    ) -> Result<JobId, Status> {
        genitor_study::check(&spec)?;
        let (name, namesake) = self.place(&spec, manner)?;
        if let Some(id) = namesake {
            self.check_free(id, manner.worker)?;
            if !manner.restart {
                self.reserve(id, manner.worker, now);
                return Ok(self.carry_on(id, spec.limits.unwrap_or_default(), now));
            }
        }
        let spec = genitor_study::resolve(JobSpec { name, ..spec });
        let study =
            genitor_study::open(&spec, None, arrays.clone()).map_err(Status::invalid_argument)?;
        namesake.into_iter().for_each(|id| self.delete(id, now));
        let mut job =
            Job::train(spec, study, Metadata { created: self.date, ..Metadata::default() });
        job.dirty = true;
        self.add(job, manner.worker, now)
    }

    /// The job that a submission would continue.
    pub(crate) fn continued_by(&self, spec: &JobSpec, manner: Manner) -> Option<JobId> {
        self.place(spec, manner).ok()?.1.filter(|_| !manner.restart)
    }

    /// The name that a submission takes, and the job that has it so far.
    fn place(&self, spec: &JobSpec, manner: Manner) -> Result<(String, Option<JobId>), Status> {
        let mut name = spec.name.clone();
        for attempt in 2.. {
            let Ok(id) = self.find(&name) else { break };
            match self.check_same(id, spec, manner) {
                Ok(()) => return Ok((name, Some(id))),
                Err(refusal) if !manner.rename => {
                    return self.check_free(id, manner.worker).and(Err(refusal));
                }
                Err(_) => name = format!("{}-{attempt}", spec.name),
            }
        }
        Ok((name, None))
    }

    fn check_same(&self, id: JobId, new: &JobSpec, manner: Manner) -> Result<(), Status> {
        let Some(old) = self.job_status(id) else { return Ok(()) };
        let limits = new.limits.unwrap_or_default();
        if manner.restart {
            // To start afresh is the way to replace a job's build.
            check_identical(&old.job().shipping(new.shipment().cloned()), new)?;
        } else {
            check_identical(old.job(), new)?;
            check_not_passed(&old, &limits)?;
        }
        if self.active.contains(&id) {
            check_not_cut_short(&old, &limits, manner.rename)?;
        }
        Ok(())
    }

    pub(crate) fn survey(
        &mut self,
        request: SurveyRequest,
        arrays: &Arrays,
        now: Time,
    ) -> Result<JobId, Status> {
        request.check(arrays)?;
        let worker = request.worker.clone();
        self.add(Job::survey(request, arrays), &worker, now)
    }

    /// Continues a job that was paused, cancelled or failed, or extends one that has finished.
    pub(crate) fn resume(
        &mut self,
        id: JobId,
        extension: Extension,
        now: Time,
    ) -> Result<(), Status> {
        let Some(job) = self.job_status(id) else { return Ok(()) };
        let limits = resumed_limits(&job, extension)?;
        limits.check()?;
        check_not_passed(&job, &limits)?;
        self.carry_on(id, limits, now);
        Ok(())
    }

    /// Pauses or cancels a job. Either way it keeps all that it has done.
    pub(crate) fn halt(&mut self, id: JobId, state: JobState, now: Time) -> Result<(), Status> {
        let Some(job) = self.jobs.get_mut(&id) else { return Ok(()) };
        match job.state() {
            JobState::Running | JobState::Paused => job.set_state(state, String::new()),
            same if same == state => {}
            over => {
                let over = over.word();
                return Err(Status::failed_precondition(format!(
                    "the job is not running (it is marked {over})"
                )));
            }
        }
        self.settle(id, now);
        self.dispatch(now);
        Ok(())
    }

    /// Keeps what a client has found out, unless the job has gone on meanwhile.
    pub(crate) fn annotate(&mut self, id: JobId, findings: Findings) {
        if let Some(job) = self.jobs.get_mut(&id)
            && let Some(mut status) = job.status()
            && status.annotate(findings)
            && job.metadata.findings != status.findings
        {
            (job.metadata.findings, job.dirty) = (status.findings, true);
        }
    }

    /// Serves the client of a job that is told its outcomes, once the job has caught up. Until then it
    /// gives nothing, so that the same calls give the same trials however quickly they come.
    pub(crate) fn at_desk<T>(
        &mut self,
        id: JobId,
        now: Time,
        serve: impl FnOnce(&mut Job) -> Result<T, Status>,
    ) -> Result<Option<T>, Status> {
        let job = self.jobs.get_mut(&id).ok_or_else(|| Status::aborted("the job was deleted"))?;
        if !job.is_told() {
            let cause = format!("job `{}` is played by workers, and is not told", job.name());
            return Err(Status::failed_precondition(cause));
        }
        let served = (!job.is_behind() || !job.wants_workers()).then(|| serve(job));
        self.activate(id, now);
        served.transpose()
    }

    /// A job's status, and the arrays that it names. Unless it has none, the job must be at hand.
    pub(crate) fn status_with_arrays(&mut self, id: JobId) -> Option<(JobStatus, Arrays)> {
        let status = self.job_status(id)?;
        let study = self.jobs.get_mut(&id).and_then(Job::training_mut).and_then(Training::study);
        let named = status.arrays.iter().map(|summary| &summary.id);
        let arrays = study.map(|study| study.arrays().named_by(named)).unwrap_or_default();
        Some((status, arrays))
    }

    /// Removes a job and its history.
    pub(crate) fn delete(&mut self, id: JobId, now: Time) {
        self.deactivate(id, now);
        self.reservations.remove(&id);
        if self.jobs.remove(&id).is_some() || self.evicted.remove(&id).is_some() {
            self.changes.delete(id);
        }
        self.dispatch(now);
    }

    pub(super) fn add(&mut self, job: Job, worker: &str, now: Time) -> Result<JobId, Status> {
        if self.jobs.len() + self.evicted.len() >= limits::JOBS {
            let cause =
                format!("the store holds {} jobs, which is the limit; delete some", limits::JOBS);
            return Err(Status::failed_precondition(cause));
        }
        let id = JobId(self.new_id());
        self.jobs.insert(id, job);
        self.reserve(id, worker, now);
        self.activate(id, now);
        self.dispatch(now);
        Ok(id)
    }

    fn carry_on(&mut self, id: JobId, limits: Limits, now: Time) -> JobId {
        let changed = |job: &Job| job.training().is_some_and(|t| t.spec.limits != Some(limits));
        if self.jobs.get(&id).is_some_and(changed) {
            // Which tasks are wanted depends on the limits, so the queue is built afresh.
            self.deactivate(id, now);
            self.jobs.entry(id).and_modify(|job| job.set_limits(limits));
        }
        self.jobs.entry(id).and_modify(|job| job.go_on());
        self.activate(id, now);
        self.dispatch(now);
        id
    }
}
