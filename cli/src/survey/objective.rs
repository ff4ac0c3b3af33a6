//! Playing an objective, which only workers can run.

use std::time::Duration;

use anyhow::Result;
use genitor_datasets::Arrays;
use genitor_job::Job;
use genitor_proto::{Briefing, Instance, JobSpec, OnFailure};
use genitor_results::Tally;

use super::cluster::{Tasks, play_on_cluster};
use super::tally::Counter;
use crate::client::Client;

/// How often it is made sure that a cluster still has a worker for the objective.
const ROLL_CALL: Duration = Duration::from_secs(1);

/// The workers of one coordinator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crew<'a> {
    pub(crate) client: &'a Client,
    /// Whether one that offers the objective is sure to come, or worth waiting for.
    pub(crate) is_awaited: bool,
}

impl Crew<'_> {
    /// Plays a job's objective, whose files the coordinator already holds. A task that fails has a
    /// score of NaN.
    pub(crate) async fn play(
        self,
        spec: &JobSpec,
        tasks: Tasks<'_>,
        counter: &mut Counter,
    ) -> Result<()> {
        let briefing = Briefing { on_failure: OnFailure::Worst.into(), ..spec.briefing() };
        let task_seconds = spec.limits.unwrap_or_default().task_seconds;
        play_on_cluster(self.client, &briefing, tasks, task_seconds, |news| counter.record(news))
            .await
    }

    /// Like [`play`](Self::play), for tasks that can be done without: `None` if no worker is there.
    pub(crate) async fn try_play(
        self,
        spec: &JobSpec,
        weights: &[f64],
        arrays: &Arrays,
        instances: &[Instance],
    ) -> Option<Result<Tally>> {
        let is_there =
            async || self.is_awaited || self.client.is_offered(spec).await.unwrap_or(false);
        let deserted = async {
            while is_there().await {
                tokio::time::sleep(ROLL_CALL).await;
            }
        };
        let (sets, mut counter) =
            ([spec.players(weights.to_vec())], Counter::new(1, instances.len(), None));
        tokio::select! {
            played = self.play(spec, Tasks::by_set(&sets, arrays, instances), &mut counter) => {
                Some(played.map(|()| counter.into_tally()))
            }
            () = deserted => None,
        }
    }

    /// The job with its files [split](Job::split), if it has such a form and its objective fails
    /// without a file where it works with one. `None` if there is no worker to ask.
    pub(crate) async fn fitting_form(self, job: &Job) -> Result<Option<&Job>> {
        let Some(split) = &job.split else { return Ok(Some(job)) };
        self.client.upload(&job.files).await?;
        let works = async |file| {
            let task = [Instance { seed: 0, file }];
            let played = self.try_play(&job.spec, &job.any_weights(), &job.arrays, &task).await?;
            Some(played.is_ok_and(|tally| tally.failed == 0))
        };
        let needs_file = async { Some(!works(None).await? && works(Some(0)).await?) };
        Ok(needs_file.await.map(|needs_file| if needs_file { split } else { job }))
    }
}
