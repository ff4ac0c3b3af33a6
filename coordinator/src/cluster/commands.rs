//! What clients ask of the cluster.

use genitor_proto::{JobSpec, JobState, Limits, SpecError, SurveyRequest, limits};
use tonic::Status;

use super::identity::differences;
use super::job::{Job, Training};
use super::{Cluster, JobId, Time};
use crate::evolution::Phase;

fn invalid(error: SpecError) -> Status {
    Status::invalid_argument(error.cause)
}

impl Cluster {
    pub(crate) fn find(&self, name: &str) -> Result<JobId, Status> {
        let found = self.trainings().find(|(_, training)| training.spec.name == name);
        let missing = || Status::not_found(format!("there is no job `{}`", name.escape_debug()));
        found.map(|(id, _)| id).ok_or_else(missing)
    }

    /// Starts a job, or continues the one of that name if it is the same but for its limits.
    /// With `rename`, another job of that name moves this one on to `NAME-2`, and so on.
    pub(crate) fn submit(
        &mut self,
        spec: JobSpec,
        rename: bool,
        now: Time,
    ) -> Result<JobId, Status> {
        spec.check().map_err(invalid)?;
        let limits = spec.limits.unwrap_or_default();
        let mut name = spec.name.clone();
        for attempt in 2.. {
            let Some((id, old)) = self.trainings().find(|(_, old)| old.spec.name == name) else {
                break;
            };
            match check_same(old, &spec).and_then(|()| self.check_not_in_use(id, &spec, rename)) {
                Ok(()) => return Ok(self.restart(id, limits, now)),
                Err(refusal) if !rename => return Err(refusal),
                Err(_) => name = format!("{}-{attempt}", spec.name),
            }
        }
        let spec = JobSpec { name, ..spec };
        spec.check().map_err(invalid)?;
        self.add(Job::train(spec), now)
    }

    pub(crate) fn survey(&mut self, request: SurveyRequest, now: Time) -> Result<JobId, Status> {
        request.check().map_err(invalid)?;
        self.add(Job::survey(request), now)
    }

    /// Continues a job that was paused, cancelled or failed, or extends one that has finished.
    pub(crate) fn resume(
        &mut self,
        id: JobId,
        generations: Option<u64>,
        now: Time,
    ) -> Result<(), Status> {
        let Some(training) = self.jobs.get(&id).and_then(Job::training) else { return Ok(()) };
        let mut limits = training.spec.limits.unwrap_or_default();
        let name = &training.spec.name;
        match generations {
            Some(generations) => {
                // Asking for generations means those, whichever limit stopped the job before.
                limits.generations = generations;
                if self.jobs[&id].state() == JobState::Finished {
                    (limits.seconds, limits.target, limits.convergence) = (None, None, 0.0);
                }
            }
            None if self.jobs[&id].state() == JobState::Finished => {
                let help = "to extend it, give a higher --generations";
                return Err(Status::failed_precondition(format!(
                    "job `{name}` has finished; {help}"
                )));
            }
            None => {}
        }
        limits.check().map_err(invalid)?;
        check_can_continue(training, &limits)?;
        self.restart(id, limits, now);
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

    /// Removes a job and its history.
    pub(crate) fn delete(&mut self, id: JobId, now: Time) {
        self.deactivate(id, now);
        if self.jobs.remove(&id).is_some() {
            self.changes.generations.retain(|(job, _)| *job != id);
            self.changes.deleted.push(id);
        }
        self.dispatch(now);
    }

    pub(super) fn trainings(&self) -> impl Iterator<Item = (JobId, &Training)> {
        self.jobs.iter().filter_map(|(id, job)| Some((*id, job.training()?)))
    }

    /// Someone may be waiting for a running job, so a submission never cuts it short, and lengthens
    /// it only by name.
    fn check_not_in_use(&self, id: JobId, new: &JobSpec, rename: bool) -> Result<(), Status> {
        let last = |spec: &JobSpec| spec.limits.unwrap_or_default().generations;
        let running = self.jobs[&id].training().filter(|_| self.active.contains(&id));
        match running.map(|old| last(&old.spec)) {
            Some(old) if old > last(new) || (rename && old != last(new)) => {
                let (name, help) = (&new.name, "to lower that, pause it first");
                Err(Status::failed_precondition(format!(
                    "job `{name}` is running to generation {old}; {help}"
                )))
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, job: Job, now: Time) -> Result<JobId, Status> {
        if self.jobs.len() >= limits::JOBS {
            let cause =
                format!("the store holds {} jobs, which is the limit; delete some", limits::JOBS);
            return Err(Status::failed_precondition(cause));
        }
        let id = JobId(self.new_id());
        self.jobs.insert(id, job);
        self.activate(id, now);
        self.dispatch(now);
        Ok(id)
    }

    fn restart(&mut self, id: JobId, limits: Limits, now: Time) -> JobId {
        let changed = |job: &Job| job.training().is_some_and(|t| t.spec.limits != Some(limits));
        if self.jobs.get(&id).is_some_and(changed) {
            // Which tasks are wanted depends on the limits, so the queue is built afresh.
            self.deactivate(id, now);
            self.jobs.entry(id).and_modify(|job| job.set_limits(limits));
        }
        self.jobs.entry(id).and_modify(|job| job.set_state(JobState::Running, String::new()));
        self.activate(id, now);
        self.dispatch(now);
        id
    }
}

fn check_same(old: &Training, new: &JobSpec) -> Result<(), Status> {
    let differences = differences(&old.spec, new);
    if differences.is_empty() {
        return check_can_continue(old, &new.limits.unwrap_or_default());
    }
    let (name, differences) = (&old.spec.name, differences.join(", "));
    let help = "give another --name, or delete that job";
    Err(Status::already_exists(format!(
        "job `{name}` exists, and this differs in {differences:.2000}; {help}"
    )))
}

fn check_can_continue(old: &Training, limits: &Limits) -> Result<(), Status> {
    if old.evolution.phase() == Phase::Barren {
        let (name, help) = (&old.spec.name, "delete it, or give another --name");
        let cause = format!(
            "job `{name}` has a generation with no finite fitness, and cannot go on; {help}"
        );
        return Err(Status::failed_precondition(cause));
    }
    let done = old.evolution.latest().map_or(0, |latest| latest.number);
    if limits.generations >= done {
        return Ok(());
    }
    let (name, help) = (&old.spec.name, "`export --generation` gives an earlier one");
    Err(Status::failed_precondition(format!(
        "job `{name}` has already run {done} generations; {help}"
    )))
}
