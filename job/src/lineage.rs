//! What a job has from an earlier one, apart from its champion.

use genitor_datasets::listed;
use genitor_proto::{Gene, JobSpec, JobState, JobStatus, Lineage};

/// Gives `spec` what the `earlier` job has learnt, and returns notes on how the two differ. The
/// notes on its start name the genes that were added or removed.
pub(crate) fn inherit(spec: &mut JobSpec, earlier: &JobStatus) -> Vec<String> {
    let (old, name) = (earlier.job(), &earlier.job().name);
    let namesake = |gene: &Gene| {
        let exact = old.genes.iter().position(|old| old.name == gene.name);
        exact.or_else(|| old.genes.iter().position(|old| old.name.eq_ignore_ascii_case(&gene.name)))
    };
    let spread = |gene: &Gene| {
        let place = namesake(gene).filter(|at| {
            (&gene.choices, &gene.shape) == (&old.genes[*at].choices, &old.genes[*at].shape)
        })?;
        earlier.latest.as_ref()?.spread.get(place).copied().filter(|spread| spread.is_finite())
    };
    let changes = spec.genes.iter().filter_map(|gene| change(&old.genes[namesake(gene)?], gene));
    let changes = listed(changes).map(|list| format!("Since job {name}: {list}."));

    let so_far = if earlier.state() == JobState::Finished {
        ""
    } else {
        " so far, as that has not finished"
    };
    let champion = format!("It begins with the champion of job {name}{so_far}");
    let opening = if spec.sizes_itself() {
        let depth = old.lineage.as_ref().map_or(0, |lineage| lineage.depth).saturating_add(1);
        let spreads = spec.genes.iter().map(|gene| spread(gene).unwrap_or(0.0)).collect();
        let is_noisy = earlier.sizes.is_some_and(|sizes| sizes.noisy == Some(true));
        let games = earlier
            .evaluations
            .saturating_add(old.lineage.as_ref().map_or(0, |lineage| lineage.games));
        let games =
            if is_noisy && matches!(old.optimiser(), "hybrid" | "self-play") { games } else { 0 };
        spec.lineage = Some(Lineage { job: name.clone(), depth, spreads, games });
        // Noise that has been found is there. That none was found says little of a changed program.
        spec.noisy = spec.noisy.or(is_noisy.then_some(true));
        format!("{champion}, and its gain is over that.")
    } else {
        format!("{champion}; the `{}` preset takes nothing else from it.", spec.optimiser())
    };
    let direction = (old.minimise != spec.minimise).then(|| {
        format!("Job {name} had the other `direction`, so its champion may be a poor start.")
    });
    [Some(opening), changes, direction].into_iter().flatten().collect()
}

fn change(old: &Gene, new: &Gene) -> Option<String> {
    let what = match [old, new].map(|gene| gene.min < gene.max) {
        _ if old.shape != new.shape => "has another shape".to_owned(),
        [true, false] => format!("is fixed at {}", new.value(new.min)),
        [false, true] => "is no longer fixed".to_owned(),
        [false, false] if old.value(old.min) != new.value(new.min) => {
            format!("is fixed at {}, and was at {}", new.value(new.min), old.value(old.min))
        }
        _ if old.choices != new.choices => "has other choices".to_owned(),
        _ if (old.min, old.max) == (new.min, new.max) => return None,
        _ => {
            let how = match (new.min <= old.min, new.max >= old.max) {
                (true, true) => "is widened",
                _ if new.min >= old.min && new.max <= old.max => "is narrowed",
                _ => "is moved",
            };
            format!("{how} to [{}, {}]", new.min, new.max)
        }
    };
    Some(format!("`{}` {what}", new.name))
}
