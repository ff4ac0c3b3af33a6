//! What should make a user doubt a job. A warning's first line stands alone, and any others give
//! its latest cause.

use genitor_datasets::{count, plural};
use genitor_proto::{Barred, Champion, Disasters, Gene, JobStatus, OnFailure, genes_in_use};

use crate::challenge::winner;
use crate::comparison::{Verdict, is_exact, test_failures};
use crate::scores::limits_warning;
use crate::text::number;

/// A gene is at a bound within this share of its range: without noise, and under noise, where the
/// champion is an average. Judgements.
const AT_BOUND: [f64; 2] = [0.002, 0.02];

/// With fewer values than this, a gene is at one of its ends too often to mean anything. A judgement.
const FEWEST_VALUES: f64 = 8.0;

/// The genes that a warning names.
const GENES_NAMED: usize = 5;

/// What has gone wrong in the job's games, and what casts doubt on its champion.
pub fn warnings(status: &JobStatus) -> Vec<String> {
    let invalid = format!(
        "{} {}had a fitness that was not a finite number, and ranked last",
        plural(status.invalid, "chromosome"),
        if status.job().on_failure() == OnFailure::Worst { "failed or " } else { "" }
    );
    let is_match = status.job().matches.is_some();
    let unplayed = |games, kind| {
        format!("{} had no result, and counted for neither side", plural(games, kind))
    };
    let invalid = if is_match { unplayed(status.invalid, "trial") } else { invalid };
    let differ = format!(
        "workers disagreed on {}; most recently, {}",
        plural(status.disagreements, "task"),
        status.disagreement
    );
    let invalid = format!("{invalid}\n{}", status.invalid_cause).trim_end().to_owned();
    let test_scores = status.champion.iter().flat_map(|champion| &champion.test_scores);
    let failed = test_scores.filter(|score| !score.is_finite()).count() as u64;
    let untested = format!("the champion had no finite score in {}", plural(failed, "test game"));
    let untested = if is_match { unplayed(failed, "test game") } else { untested };
    let start = status
        .champion
        .as_ref()
        .filter(|champion| !is_match && champion.gain.is_some() && winner(status) != Some("start"));
    let start_failed = start.map_or(0, |_| test_failures(status)[1]).into();
    let cause =
        status.findings.as_ref().and_then(|findings| Some(&*findings.start.as_ref()?.cause));
    let of_start = format!(
        "the start failed in {}\n{}",
        plural(start_failed, "test game"),
        cause.unwrap_or_default()
    );
    let faults = [
        (status.invalid, invalid),
        (failed, untested),
        (start_failed, of_start.trim_end().to_owned()),
        (status.disagreements, differ),
    ];
    let faults = faults.into_iter().filter_map(|(times, text)| (times > 0).then_some(text));
    let equal = status.never_differs.then(|| {
        "the scores never differ, whatever the weights, so no champion is better than another; make \
         sure that the genes reach the objective, and that its score is what is read"
            .to_owned()
    });
    let faults = faults.chain(status.doubts.iter().cloned()).chain(equal);
    faults.chain(status.champion.iter().flat_map(|champion| doubts(status, champion))).collect()
}

fn doubts(status: &JobStatus, champion: &Champion) -> Vec<String> {
    let worse = (Verdict::of(status) == Some(Verdict::Worse))
        .then(|| "the champion tested clearly worse than the start; keep the start".to_owned());
    let late = champion.found_noise_late.then(|| {
        "the champion did not repeat its score, so there is noise, and it may only have been lucky; a \
         larger --evaluations goes on as a noisy job"
            .to_owned()
    });
    let unseen = status.disasters.and_then(|disasters| unseen(status, champion, disasters));
    let circled = champion.has_circled.then(|| {
        "self-play has gone in circles: an earlier leader clearly did better than the last; name those \
         that the champion must beat as `opponents`"
            .to_owned()
    });
    let (limits, bounds) = (limits_warning(status, champion), at_bounds(status, champion));
    let doubts = [limits, worse, circled, late, unseen, bounds].into_iter().flatten();
    champion.barred.iter().map(barred).chain(doubts).collect()
}

fn barred(&Barred { generation, games, failures, rival_failures }: &Barred) -> String {
    let who = match generation {
        0 => "the start".to_owned(),
        _ => format!("the finalist from generation {}", count(generation)),
    };
    format!(
        "{who} could not win the playoff: it failed {} of {}, where a rival failed {}",
        count(failures.into()),
        plural(games, "game"),
        count(rival_failures.into())
    )
}

/// Disasters that the test never met, if they would move its mean by more than its interval.
fn unseen(status: &JobStatus, champion: &Champion, disasters: Disasters) -> Option<String> {
    let Disasters { count: seen, games, mean, usual } = disasters;
    let test = champion.test.filter(|_| !is_exact(status))?;
    let size = mean - usual;
    let is_disaster = |score: &f64| (score - test.mean) / size > 0.25;
    let shift = size * seen as f64 / games as f64;
    // The test would have met some if they struck the champion so often: e⁻⁵ is under 1%.
    let expected = f64::from(test.games) * seen as f64 / games as f64;
    let is_missed = expected < 5.0 && !champion.test_scores.iter().any(is_disaster);
    (is_missed && shift.abs() > 2.0 * test.stderr).then(|| {
        format!(
            "the test is too short for the disasters that training saw: {} of its last {} scored \
             about {}, and no test game did; if they strike the champion as often, its mean is \
             nearer {}; raise `test_games`",
            count(seen),
            plural(games, "game"),
            number(mean),
            number(test.mean + shift)
        )
    })
}

/// The genes that the search has pushed to an end of their range.
fn at_bounds(status: &JobStatus, champion: &Champion) -> Option<String> {
    let spec = status.job();
    // The classic GA keeps to no ranges, and the start's values are the user's own.
    let is_searched = spec.optimiser() != "classic" && champion.generation > 0 && !spec.has_front();
    champion.test.filter(|_| is_searched)?;
    let margin = AT_BOUND[usize::from(!is_exact(status))];
    let genes = spec.genes.iter().zip(&champion.weights);
    let used = genes
        .zip(genes_in_use(&spec.genes, &champion.weights))
        .filter(|((gene, _), used)| *used && !gene.is_array());
    let at_bound = |((gene, weight), _): ((&Gene, &f64), bool)| {
        let (key, bound) = bound_at(gene, *weight, margin)?;
        Some(format!("`{}` ({key} = {})", gene.name, number(bound)))
    };
    let mut named: Vec<String> = used.filter_map(at_bound).collect();
    if named.len() > GENES_NAMED {
        let more = named.split_off(GENES_NAMED).len();
        named.push(format!("{more} more"));
    }
    (!named.is_empty()).then(|| {
        let names = named.join(", ");
        format!("the champion lies at a bound, and the best value may lie beyond; widen {names}")
    })
}

/// The key and the value of the bound that `weight` lies at, within this `margin`.
fn bound_at(gene: &Gene, weight: f64, margin: f64) -> Option<(&'static str, f64)> {
    let step = gene.grid().map_or(0.0, |grid| grid.step());
    if !gene.choices.is_empty() || gene.max - gene.min <= (FEWEST_VALUES - 2.0) * step {
        return None;
    }
    let top = gene.grid().map_or(gene.max, |grid| grid.nearest(gene.max));
    let [low, high, at] = [gene.min, top, weight].map(|x| if gene.log_scale { x.ln() } else { x });
    let share = (at - low) / (high - low);
    let ends = [(share, "min", gene.min), (1.0 - share, "max", gene.max)];
    ends.into_iter().find(|(gap, ..)| *gap <= margin).map(|(_, key, bound)| (key, bound))
}

#[cfg(test)]
mod tests {
    use genitor_proto::{JobSpec, Score};

    use super::*;

    fn finished(genes: Vec<Gene>, weights: Vec<f64>, test_scores: Vec<f64>) -> JobStatus {
        let test = Some(Score::of(&test_scores, 0));
        let champion =
            Champion { weights, generation: 4, test, test_scores, ..Champion::default() };
        let spec = Some(JobSpec { genes, minimise: true, ..JobSpec::default() });
        JobStatus { spec, champion: Some(champion), ..JobStatus::default() }
    }

    #[test]
    fn only_a_gene_at_the_end_of_a_wide_range_is_named() {
        let gene =
            |name: &str, min, max| Gene { name: name.to_owned(), min, max, ..Gene::default() };
        let genes = vec![
            gene("high", 0.0, 10.0),
            gene("inside", 0.0, 10.0),
            gene("fixed", 1.0, 1.0),
            Gene { integer: true, ..gene("few", 0.0, 3.0) },
            Gene { log_scale: true, ..gene("small", 1e-6, 1.0) },
            Gene { step: 3.0, ..gene("stepped", 0.0, 32.0) },
        ];
        let status = finished(genes, vec![9.9, 9.5, 1.0, 0.0, 1e-3, 30.0], vec![1.0, 2.0]);
        let [warning] = &warnings(&status)[..] else { panic!() };
        assert!(warning.ends_with("widen `high` (max = 10), `stepped` (max = 32)"), "{warning}");
    }

    #[test]
    fn disasters_are_warned_of_only_if_the_test_could_have_missed_them_and_did() {
        let warned = |count, test_scores| {
            let disasters = Some(Disasters { count, games: 400, mean: 1000.0, usual: 0.0 });
            warnings(&JobStatus { disasters, ..finished(Vec::new(), Vec::new(), test_scores) })
        };
        assert!(warned(12, vec![0.1, -0.1])[0].contains("its mean is nearer 30"));
        assert!(warned(12, vec![0.1, 1000.0]).is_empty());
        assert!(warned(200, [0.1, -0.1].repeat(10)).is_empty());
    }
}
