//! What `genitor ablate` prints: the cost of putting each gene back.

use genitor_datasets::{Settings, Weight, listed, plural};
use genitor_proto::{AblatedGene, Score};
use serde_json::{Value, json};

use crate::evaluation::{Entrant, title};
use crate::statistics::{confidence_interval, difference_json, difference_text, score_json};
use crate::text::{self, number, table_under, value};

/// A gene that may cost at most this share of what the costliest does can be dropped. A judgement,
/// which depends on neither the unit of scores nor their zero.
const NEGLIGIBLE: f64 = 0.05;

/// Some weights with one gene put back.
#[derive(Debug)]
pub struct Variant {
    /// The gene's name.
    pub gene: String,
    /// Its value in the weights, and what it was put to.
    pub values: [Weight; 2],
    /// Absent if those are the same, so that there was nothing to play.
    pub played: Option<Entrant>,
}

/// Some weights and their variants, which have all played the same games.
#[derive(Debug)]
pub struct Ablation {
    /// The problem's name and settings, or the objective's.
    pub subject: (String, Settings),
    /// Whether less is better.
    pub minimise: bool,
    /// Whether one game tells all, since scores have no noise.
    pub is_exact: bool,
    /// The weights as they are.
    pub whole: Entrant,
    /// In the order of the genes.
    pub variants: Vec<Variant>,
    /// With all the [droppable](Self::droppable) genes put back at once, if several had to be.
    pub together: Option<Entrant>,
}

/// What putting a gene back has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Finding {
    /// It makes games fail.
    Fails,
    Matters,
    Unclear,
    Negligible,
    NoEffect,
    Harms,
    IsThere,
}

impl Finding {
    fn words(self) -> &'static str {
        match self {
            Self::Fails => "fails more games",
            Self::Matters => "matters",
            Self::Unclear => "no clear effect",
            Self::Negligible => "matters little, if at all",
            Self::NoEffect => "changes no game",
            Self::Harms => "better put back",
            Self::IsThere => "is there already",
        }
    }
}

impl Ablation {
    /// A variant's score minus that of the whole.
    fn change(&self, variant: &Variant) -> Score {
        variant.played.as_ref().unwrap_or(&self.whole).minus(&self.whole)
    }

    /// The ends of the interval of what it costs, and its mean between them.
    fn cost(&self, change: Score) -> [f64; 3] {
        let exact = self.is_exact.then_some((change.mean, change.mean));
        let (low, high) = confidence_interval(change).or(exact).unwrap_or((f64::MIN, f64::MAX));
        if self.minimise { [low, change.mean, high] } else { [-high, -change.mean, -low] }
    }

    /// The cost that is too small to count.
    fn tolerance(&self) -> f64 {
        let costs = self.variants.iter().map(|variant| self.cost(self.change(variant)));
        NEGLIGIBLE
            * costs
                .filter(|[least, ..]| *least > 0.0)
                .fold(0.0, |most, [_, mean, _]| mean.max(most))
    }

    fn findings(&self) -> Vec<(&Variant, Finding)> {
        let tolerance = self.tolerance();
        let finding = |variant: &Variant| match (&variant.played, self.cost(self.change(variant))) {
            (None, _) => Finding::IsThere,
            (Some(played), _) if played.tally.failed > self.whole.tally.failed => Finding::Fails,
            (_, [0.0, _, 0.0]) => Finding::NoEffect,
            (_, [least, ..]) if least > 0.0 => Finding::Matters,
            (_, [.., most]) if most < 0.0 => Finding::Harms,
            (_, [.., most]) if most <= tolerance => Finding::Negligible,
            _ => Finding::Unclear,
        };
        self.variants.iter().map(|variant| (variant, finding(variant))).collect()
    }

    /// The genes that cost next to nothing when each alone is put back.
    pub fn droppable(&self) -> Vec<&str> {
        let is_droppable =
            |finding| matches!(finding, Finding::Negligible | Finding::NoEffect | Finding::Harms);
        let droppable = self.findings().into_iter().filter(|(_, finding)| is_droppable(*finding));
        droppable.map(|(variant, _)| variant.gene.as_str()).collect()
    }

    /// The genes that were put back, the costliest first, and those that were there already.
    fn ranked(&self) -> [Vec<(&Variant, Finding)>; 2] {
        let (there, mut findings): (Vec<_>, Vec<_>) =
            self.findings().into_iter().partition(|(_, finding)| *finding == Finding::IsThere);
        let cost = |(variant, finding): &(&Variant, Finding)| match finding {
            Finding::Fails => f64::INFINITY,
            // Adding 0 takes the sign off a negative one.
            _ => self.cost(self.change(variant))[1] + 0.0,
        };
        findings.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
        [findings, there]
    }

    /// What is stored with a job whose champion it is of.
    pub fn to_record(&self) -> genitor_proto::Ablation {
        let gene = |(variant, finding): &(&Variant, Finding)| AblatedGene {
            name: variant.gene.clone(),
            to: format!("{:.200}", value(Some(&variant.values[1]))),
            finding: finding.words().to_owned(),
            change: Some(self.change(variant)),
        };
        let games = self.whole.tally.scores.len() as u32;
        genitor_proto::Ablation { genes: self.ranked()[0].iter().map(gene).collect(), games }
    }

    /// A table of the genes, and what follows from it.
    pub fn to_text(&self) -> String {
        let [findings, there] = self.ranked();
        let there = listed(there.iter().map(|(variant, _)| &variant.gene));
        let row = |(variant, finding): &(&Variant, Finding)| {
            let change = self.change(variant);
            let interval = confidence_interval(change).filter(|_| change.stderr > 0.0);
            let interval =
                interval.map(|(low, high)| format!("{} to {}", number(low), number(high)));
            let [from, to] = variant.values.each_ref().map(|weight| value(Some(weight)));
            let change = if change.games == 0 { "-".to_owned() } else { number(change.mean) };
            [
                variant.gene.clone(),
                from,
                to,
                change,
                interval.unwrap_or_default(),
                finding.words().to_owned(),
            ]
        };
        let heading = ["gene", "value", "put to", "change", "95% interval", ""];
        let unclear = findings.iter().filter(|(_, finding)| *finding == Finding::Unclear).count();
        let lines = [
            Some(format!(
                "{}{} scores {}\n",
                title(&self.subject, &self.whole),
                self.whole.name,
                text::score(self.whole.tally.score)
            )),
            Some(table_under(heading, findings.iter().map(row)) + "\n"),
            there.map(|genes| format!("There already: {genes}.")),
            Some(
                listed(self.droppable())
                    .map_or("No gene can be dropped on this evidence.".into(), |genes| {
                        format!("Can be dropped: {genes}.")
                    }),
            ),
            self.together.as_ref().map(|all| {
                format!("All of those at once: {}", difference_text(all.minus(&self.whole)))
            }),
            (unclear > 0).then(|| {
                format!("More --games would tell about {}.", plural(unclear as u64, "other gene"))
            }),
        ];
        lines.into_iter().flatten().collect::<Vec<_>>().join("\n")
    }

    /// The figures of the whole, with each gene's inside them.
    pub fn to_json(&self) -> Value {
        let change = |change: Score| {
            let mut json = difference_json(change);
            if self.is_exact && change.games == 1 {
                (json["low"], json["high"]) = (change.mean.into(), change.mean.into());
            }
            json.as_object_mut().map(|figures| figures.shift_remove("deaths"));
            json
        };
        let gene = |(variant, finding): (&Variant, Finding)| {
            let mut json = change(self.change(variant));
            json["value"] = json!(variant.values[0]);
            json["to"] = json!(variant.values[1]);
            json["failed"] = variant.played.as_ref().unwrap_or(&self.whole).tally.failed.into();
            json["finding"] = finding.words().into();
            (variant.gene.clone(), json)
        };
        let mut json = score_json(self.whole.tally.score);
        json["genes"] = self.findings().into_iter().map(gene).collect();
        json["droppable"] = self.droppable().into();
        json["together"] = self.together.as_ref().map(|all| change(all.minus(&self.whole))).into();
        json
    }
}

#[cfg(test)]
mod tests {
    use genitor_proto::Outcome;

    use super::*;
    use crate::Tally;

    #[test]
    fn only_a_gene_whose_cost_is_known_to_be_small_can_be_dropped() {
        for (minimise, sign) in [(false, 1.0), (true, -1.0)] {
            let played = |change: f64, noise: f64| {
                let score = |game: i32| {
                    sign * (f64::from(game) + change + noise * f64::from(game % 2 * 2 - 1))
                };
                let outcomes: Vec<_> = (0..100)
                    .map(|game| Outcome { score: score(game), ..Outcome::default() })
                    .collect();
                Entrant { name: String::new(), tally: Tally::of(&outcomes), seconds: 0.0 }
            };
            let genes = [
                ("vital", -100.0, 10.0, Finding::Matters),
                ("slight", -1.0, 1.0, Finding::Matters),
                ("vague", 0.0, 100.0, Finding::Unclear),
                ("small", 0.0, 10.0, Finding::Negligible),
                ("idle", 0.0, 0.0, Finding::NoEffect),
                ("harmful", 9.0, 10.0, Finding::Harms),
                ("crashes", f64::NAN, 0.0, Finding::Fails),
            ];
            let variant = |(gene, change, noise, _): (&str, _, _, _)| Variant {
                gene: gene.to_owned(),
                values: [1, 0].map(Weight::Whole),
                played: Some(played(change, noise)),
            };
            let ablation = Ablation {
                subject: Default::default(),
                minimise,
                is_exact: false,
                whole: played(0.0, 0.0),
                variants: genes.map(variant).into(),
                together: None,
            };
            let findings = ablation.findings().into_iter().map(|(_, finding)| finding);
            assert_eq!(Vec::from_iter(findings), genes.map(|gene| gene.3));
            assert_eq!(ablation.droppable(), ["small", "idle", "harmful"]);
            assert_eq!(ablation.to_json()["genes"]["vital"]["mean"], sign * -100.0);
        }
    }
}
