//! Which genes matter and how, in words and in JSON.

use genitor_datasets::{listed, plural};
use genitor_proto::{Effect, Explanation, Gene, JobSpec};
use serde_json::Value;

use crate::text::{table, value};

/// Few enough that the list shares a screen with the rest of an answer.
const MOST_SHOWN: usize = 10;

/// The genes that matter most, and where each does best.
pub fn importance_text(spec: &JobSpec, explanation: &Explanation) -> String {
    let mattering = || effects(spec, explanation).filter(|(_, effect)| effect.importance > 0.0);
    let row = |(gene, effect): (&Gene, &Effect)| {
        let share = format!("{:>3.0}%", effect.importance * 100.0);
        [format!("  {}", gene.name), share, trend(gene, effect).unwrap_or_default()]
    };
    let all = mattering().count();
    if all == 0 {
        return explanation.note.clone();
    }
    let more = (all > MOST_SHOWN).then(|| format!("\n  and {} more", all - MOST_SHOWN));
    let idle = effects(spec, explanation).filter(|(_, effect)| effect.importance == 0.0);
    let idle = listed(idle.map(|(gene, _)| &gene.name));
    let text = format!(
        "Which genes matter, judged from {}:\n{}{}{}\n{}",
        plural(explanation.trials, "trial"),
        table(mattering().take(MOST_SHOWN).map(row)),
        more.unwrap_or_default(),
        idle.map(|genes| format!("\n  no clear effect where the search went: {genes}"))
            .unwrap_or_default(),
        explanation.note
    );
    text.trim_end().to_owned()
}

/// Each gene's share of what all explain, the largest first.
pub fn importance_json(spec: &JobSpec, explanation: &Explanation) -> Value {
    effects(spec, explanation)
        .map(|(gene, effect)| (gene.name.clone(), effect.importance))
        .collect()
}

fn effects<'a>(
    spec: &'a JobSpec,
    explanation: &'a Explanation,
) -> impl Iterator<Item = (&'a Gene, &'a Effect)> {
    explanation.effects.iter().filter_map(|e| Some((spec.genes.get(e.gene as usize)?, e)))
}

/// Where among its tried values a gene does best.
fn trend(gene: &Gene, effect: &Effect) -> Option<String> {
    let points = || effect.weights.iter().zip(&effect.standings).enumerate();
    let (place, (&best, _)) = points().max_by(|a, b| a.1.1.total_cmp(b.1.1))?;
    let (_, (&worst, _)) = points().min_by(|a, b| a.1.1.total_cmp(b.1.1))?;
    let [best, worst] = [best, worst].map(|weight| roughly(gene, weight));
    Some(match place {
        _ if !gene.choices.is_empty() => format!("{best} is best, and {worst} worst"),
        0 => format!("lower is better, down to {best}"),
        _ if place + 1 == effect.weights.len() => format!("higher is better, up to {best}"),
        _ => format!("best near {best}"),
    })
}

/// A curve is no surer than three digits.
fn roughly(gene: &Gene, weight: f64) -> String {
    let is_free = gene.step == 0.0 && !gene.integer;
    let rounded = format!("{weight:.2e}").parse().ok().filter(|_| is_free);
    value(Some(&gene.value(rounded.unwrap_or(weight))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_is_told_by_its_peak() {
        let told = |standings: [f64; 3]| {
            let weights = vec![1.0, 2.5013, 4.0];
            let standings = standings.to_vec();
            trend(&Gene::default(), &Effect { weights, standings, ..Effect::default() }).unwrap()
        };
        assert_eq!(told([0.9, 0.5, 0.1]), "lower is better, down to 1");
        assert_eq!(told([0.1, 0.9, 0.5]), "best near 2.5");
        assert_eq!(told([0.1, 0.5, 0.9]), "higher is better, up to 4");
    }
}
