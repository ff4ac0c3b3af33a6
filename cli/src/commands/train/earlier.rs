//! What a store already knows of an objective's job, and whether that still holds.

use anyhow::{Result, bail};
use genitor_job::Job;
use genitor_proto::{JobSpec, JobState, JobStatus, Shipment};

use crate::events;
use crate::output::{note, warn};
use crate::survey::Crew;

/// The form of a job to submit, after a look at its store and its objective.
pub(super) struct Settled {
    pub(super) job: Job,
    /// Whether it continues a job whose objective now answers differently.
    pub(super) is_stale: bool,
}

pub(super) async fn settle(crew: Crew<'_>, job: &Job, restart: bool) -> Result<Settled> {
    let mut job = job.clone();
    if !job.is_objective() {
        return Ok(Settled { job, is_stale: false });
    }
    let stored = crew.client.jobs().await?;
    if let Some(old) = earlier_build(&job, &stored).filter(|_| !restart) {
        note(format_args!(
            "note: The files of --ship have changed, and job {} keeps the build that it began with. \
             For the new one, give another --name with --from, or --restart.",
            old.name
        ));
        old.shipment().into_iter().for_each(|shipment| job.ship(shipment, &[]));
    }
    crew.client.require(&job.spec.needs()).await?;
    crew.client.upload(&job.shipped).await?;
    let earlier =
        |form: &Job| Some((form.clone(), stored.iter().find(|old| continues(form, old.job()))?));
    // The whole form may have failed just because it gave some tasks no file.
    let whole =
        earlier(&job).filter(|(_, old)| job.split.is_none() || old.state() != JobState::Failed);
    if let Some((job, old)) = whole.or_else(|| earlier(job.split.as_deref()?)) {
        let change = if restart { None } else { change(crew, old).await };
        let (name, is_stale) = (&old.job().name, change.is_some());
        match change {
            // Python raises, and must do so before the budget is spent.
            Some(change) if *events::ARE_WANTED => bail!(
                "job {name} was trained on a function that answered differently ({change}); give \
                 `restart=True` to replace it, or another `name` to keep it"
            ),
            Some(change) if job.spec.limits != old.job().limits => bail!(
                "the objective's answers have changed since job {name} ran ({change}), so it cannot \
                 be extended; begin a job with --from and another --name, or --restart this one"
            ),
            Some(change) => warn(format_args!(
                "the objective's answers have changed since job {name} ran: {change}. What is \
                 stored rests on the old answers; --restart starts afresh."
            )),
            None => {}
        }
        return Ok(Settled { job, is_stale });
    }
    let fitting = crew.fitting_form(&job).await?;
    if fitting.is_none() {
        note(
            "note: Some stages list no files, so their tasks have none. With --evaluations or \
             --preset auto, the training files are split among the stages.",
        );
    }
    Ok(Settled { job: fitting.unwrap_or(&job).clone(), is_stale: false })
}

/// The job that this would continue or extend, but that the files of its program have changed. One
/// that has failed or was cancelled may be why they have.
fn earlier_build<'a>(job: &Job, stored: &'a [JobStatus]) -> Option<&'a JobSpec> {
    let new = job.spec.shipment()?;
    let is_same = |old: &JobSpec| {
        [Some(job), job.split.as_deref()].into_iter().flatten().any(|form| continues(form, old))
    };
    let is_rebuilt = |old: &&JobStatus| {
        let rebuilt =
            old.job().shipment().map(|old| Shipment { files: new.files.clone(), ..old.clone() });
        let is_extended = old.state() == JobState::Finished && old.job().limits != job.spec.limits;
        (is_extended || !old.state().is_over()) && is_same(&old.job().shipping(rebuilt))
    };
    let has_own_job = stored.iter().any(|old| is_same(old.job()));
    stored.iter().find(is_rebuilt).filter(|_| !has_own_job).map(JobStatus::job)
}

/// Whether submitting `job` would continue `old`.
fn continues(job: &Job, old: &JobSpec) -> bool {
    let name = &job.spec.name;
    let number = old.name.strip_prefix(name).and_then(|rest| rest.strip_prefix('-'));
    let is_renamed = job.rename && number.is_some_and(|number| number.parse::<u32>().is_ok());
    (old.name == *name || is_renamed) && old.differences(&job.spec).is_empty()
}

/// Plays one of a finished job's test tasks again, and describes how its score has changed, if it has.
async fn change(crew: Crew<'_>, old: &JobStatus) -> Option<String> {
    old.champion.as_ref()?.test?;
    let (old, arrays) = crew.client.with_arrays(old.clone()).await.ok()?;
    let champion = old.champion.as_ref()?;
    // In every other match the champion was the opponent.
    let mut tasks = champion.test_instances.iter().zip(&champion.test_scores).step_by(2);
    let (&instance, &stored) = tasks.find(|(_, score)| score.is_finite())?;
    let replay = async || {
        let played = crew.try_play(old.job(), &champion.weights, &arrays, &[instance]).await?;
        Some(played.ok().map(|tally| tally.scores[0]).filter(|score| score.is_finite()))
    };
    let now = replay().await.filter(|now| *now != Some(stored))?;
    // A score that differs each time, as a measured time does, shows no change.
    (replay().await == Some(now)).then_some(())?;
    let now = now.map_or("fails".to_owned(), |score| format!("scores {score:?}"));
    Some(format!("a test task that scored {stored:?} now {now}"))
}
