//! What a store already knows of an objective's job, and whether that still holds.

use anyhow::{Result, bail};
use genitor_job::Job;
use genitor_proto::{JobState, JobStatus};

use crate::events;
use crate::output::{note, warn};
use crate::survey::Crew;

/// The form of a job to submit, after a look at its store and its objective.
pub(super) struct Settled<'a> {
    pub(super) job: &'a Job,
    /// Whether it continues a job whose objective now answers differently.
    pub(super) is_stale: bool,
}

pub(super) async fn settle<'a>(crew: Crew<'_>, job: &'a Job, restart: bool) -> Result<Settled<'a>> {
    if !job.is_objective() {
        return Ok(Settled { job, is_stale: false });
    }
    let stored = crew.client.jobs().await?;
    let earlier = |form: &'a Job| Some((form, stored.iter().find(|old| continues(form, old))?));
    // The whole form may have failed just because it gave some tasks no file.
    let whole =
        earlier(job).filter(|(_, old)| job.split.is_none() || old.state() != JobState::Failed);
    if let Some((job, old)) = whole.or_else(|| earlier(job.split.as_deref()?)) {
        let change = if restart { None } else { change(crew, old).await };
        let (name, is_stale) = (&old.job().name, change.is_some());
        match change {
            // Python raises, and must do so before the budget is spent.
            Some(change) if *events::ARE_WANTED => bail!(
                "job {name} was trained on a function that answered differently ({change}); give \
                 `restart=True` to replace it, or another `name` to keep it"
            ),
            Some(change) => warn(format_args!(
                "the objective's answers have changed since job {name} ran: {change}. What is \
                 stored rests on the old answers; --restart starts afresh."
            )),
            None => {}
        }
        return Ok(Settled { job, is_stale });
    }
    let fitting = crew.fitting_form(job).await?;
    if fitting.is_none() {
        note(
            "note: Some stages list no files, so their tasks have none. With --evaluations or \
             --preset auto, the training files are split among the stages.",
        );
    }
    Ok(Settled { job: fitting.unwrap_or(job), is_stale: false })
}

/// Whether submitting `job` would continue `old`.
fn continues(job: &Job, old: &JobStatus) -> bool {
    let (name, old) = (&job.spec.name, old.job());
    let number = old.name.strip_prefix(name).and_then(|rest| rest.strip_prefix('-'));
    let is_renamed = job.rename && number.is_some_and(|number| number.parse::<u32>().is_ok());
    (old.name == *name || is_renamed) && old.differences(&job.spec).is_empty()
}

/// Plays one of a finished job's test tasks again, and describes how its score has changed, if it has.
async fn change(crew: Crew<'_>, old: &JobStatus) -> Option<String> {
    let champion = old.champion.as_ref()?;
    let mut tasks = champion.test_instances.iter().zip(&champion.test_scores);
    let (&instance, &stored) = tasks.find(|(_, score)| score.is_finite())?;
    let replay = async || {
        let played = crew.try_play(old.job(), &champion.weights, &[instance]).await?;
        Some(played.ok().map(|tally| tally.scores[0]).filter(|score| score.is_finite()))
    };
    let now = replay().await.filter(|now| *now != Some(stored))?;
    // A score that differs each time, as a measured time does, shows no change.
    (replay().await == Some(now)).then_some(())?;
    let now = now.map_or("fails".to_owned(), |score| format!("scores {score:?}"));
    Some(format!("a test task that scored {stored:?} now {now}"))
}
