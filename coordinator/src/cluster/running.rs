//! A job from when it starts to be scheduled until it stops.

use genitor_proto::to_worker::Message;

use super::leases::Lease;
use super::{Action, Cluster, JobId, Time};

impl Cluster {
    /// Starts scheduling a job, unless it is paused or over.
    pub(super) fn activate(&mut self, id: JobId, now: Time) {
        if let Some(job) = self.jobs.get_mut(&id).filter(|job| job.wants_workers())
            && self.active.insert(id)
        {
            job.start(self.patience, now);
            self.workers.values().for_each(|worker| job.admit(worker, self.reservations.get(&id)));
        }
        self.settle(id, now);
    }

    /// Collects what a job has produced, and stops scheduling it if it no longer runs.
    pub(super) fn settle(&mut self, id: JobId, now: Time) {
        let survey = self.jobs.get(&id).filter(|job| job.training().is_none());
        let word = survey.map(|survey| self.word_on(survey)).unwrap_or_default();
        let Some(job) = self.jobs.get_mut(&id) else { return };
        job.give_up_on_failed_tasks();
        let generations = job.take_generations().into_iter().map(|record| (id, record));
        self.changes.generations.extend(generations);
        job.take_trials().into_iter().for_each(|new| self.changes.add_trials(id, new));
        let news = job.take_survey_news(word).into_iter();
        self.actions.extend(news.map(|news| Action::Survey(id, news)));
        if !job.wants_workers() {
            self.deactivate(id, now);
        } else if self.active.contains(&id) {
            self.refill(id, now);
        }
    }

    /// Queues what an active job now wants played.
    fn refill(&mut self, id: JobId, now: Time) {
        let job = &self.jobs[&id];
        if job.has_stale_queue() {
            let is_stale = |_, lease: &Lease| {
                lease.job == id && !lease.tickets.iter().all(|task| job.queue.is_answered(*task))
            };
            self.leases_where(is_stale).into_iter().for_each(|lease| self.revoke(lease, now));
            self.jobs.entry(id).and_modify(|job| job.requeue(now));
        }
        let Some(job) = self.jobs.get_mut(&id) else { return };
        job.refill();
        if job.is_behind() && !self.behind.contains(&id) {
            self.behind.push_back(id);
        }
    }

    pub(super) fn deactivate(&mut self, id: JobId, now: Time) {
        if !self.active.remove(&id) {
            return;
        }
        self.behind.retain(|job| *job != id);
        for lease in self.leases_where(|_, lease| lease.job == id) {
            self.revoke(lease, now);
        }
        let Some(job) = self.jobs.get_mut(&id) else { return };
        job.metadata.stopped = self.date;
        let forget = |worker| Action::Send(worker, Message::Forget(id.0));
        self.actions.extend(job.stop().map(forget));
        if job.training().is_none() {
            self.jobs.remove(&id);
            self.reservations.remove(&id);
            self.actions.push(Action::EndSurvey(id));
        }
    }
}
