//! A finale in which the job's start stands until it is beaten on evidence.
//!
//! The challenger is the last leader. Under noise it plays off against the start in rounds, which add
//! to the evidence from training until that is clear ([`playoff`]). Then both play test games that had
//! no part in the choice. Without noise the best child is champion, once it has repeated its score on
//! fresh games; if it does not, the job is noisy after all.

mod contest;
mod playoff;

use genitor_proto::{Challenger, Champion, Ending, Generation, Sizes};

use self::contest::Contest;
use crate::Phase;
use crate::evolution::{Entry, Evidence, Finale, Finalist, Plan, Rules};

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Challenge {
    #[prost(message, required, tag = "5")]
    standing: Standing,
    #[prost(message, optional, tag = "6")]
    contest: Option<Contest>,
}

/// What training has brought to the finale so far.
#[derive(Clone, PartialEq, prost::Message)]
struct Standing {
    /// The latest leader, and the generation since which it has led.
    #[prost(message, optional, tag = "11")]
    leader: Option<Champion>,
    /// The fittest child so far, with that fitness.
    #[prost(message, optional, tag = "12")]
    reserve: Option<Champion>,
    #[prost(double, tag = "16")]
    record: f64,
    /// Absent while the leader is the best child of a search without noise.
    #[prost(message, optional, tag = "13")]
    evidence: Option<Evidence>,
    /// A champion that did not repeat its score, with the games that showed it.
    #[prost(message, optional, tag = "15")]
    refuted: Option<Finalist>,
}

impl Finale for Challenge {
    fn consider(
        &mut self,
        plan: &Plan,
        _: Option<&Generation>,
        new: &Generation,
        evidence: Option<Evidence>,
    ) {
        let standing = &mut self.standing;
        standing.evidence = evidence;
        let candidate = |weights: &[f64], generation| Champion {
            weights: weights.to_vec(),
            generation,
            ..Champion::default()
        };
        let same = standing.leader.as_ref().filter(|leader| leader.weights == new.leader);
        let since = same.map_or(new.number, |leader| leader.generation);
        let record = standing.reserve.as_ref().map_or(f64::NAN, |_| standing.record);
        if plan.merit(new.best) > plan.merit(record) {
            standing.record = new.best;
            standing.reserve = Some(candidate(&new.fittest, new.number));
        }
        // Until some weights have worked, there is nobody to recommend.
        if standing.reserve.is_some() {
            let validation = new.validation;
            standing.leader = Some(Champion { validation, ..candidate(&new.leader, since) });
        }
    }

    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, start_score: Option<f64>) {
        self.contest = Some(match rules.is_exact() {
            true => Contest::exact(plan, rules, last, &self.standing, start_score),
            false => Contest::noisy(plan, rules, last, &self.standing),
        });
    }

    fn call_off(&mut self) {
        let refuted = self.contest.take().and_then(Contest::into_refuted);
        self.standing.refuted = refuted.or(self.standing.refuted.take());
    }

    fn has_found_noise(&self, _: &Plan) -> bool {
        self.contest.as_ref().is_some_and(Contest::has_found_noise)
    }

    fn ending(&self) -> Ending {
        self.contest.as_ref().map_or(Ending::Unspecified, Contest::ending)
    }

    fn set_ending(&mut self, ending: Ending) {
        self.contest.iter_mut().for_each(|contest| contest.set_ending(ending));
    }

    fn phase(&self) -> Option<Phase> {
        Some(if self.contest.as_ref()?.is_over() { Phase::Finished } else { Phase::Finale })
    }

    fn activity(&self) -> &'static str {
        let is_choosing = self.contest.as_ref().is_some_and(Contest::is_choosing);
        if is_choosing { "choosing the champion" } else { "testing the champion" }
    }

    fn entries(&mut self) -> Vec<Entry<'_>> {
        self.contest.iter_mut().flat_map(Contest::entries).collect()
    }

    fn advance(&mut self, plan: &Plan) {
        self.contest.iter_mut().for_each(|contest| contest.advance(plan));
    }

    fn champion(&self, plan: &Plan, _: Option<&Generation>) -> Option<Champion> {
        let Standing { leader, evidence, .. } = &self.standing;
        let winner = self.contest.as_ref().and_then(|contest| contest.champion(plan));
        let so_far = |leader: &Champion| match evidence {
            None => crown(plan, leader),
            Some(evidence) => decide(plan, leader, evidence, evidence.is_enough(plan)),
        };
        winner.or_else(|| leader.as_ref().map(so_far))
    }

    fn evaluations(&self) -> u64 {
        self.contest.as_ref().map_or(0, Contest::evaluations)
    }

    fn resize(&self, plan: &Plan, sizes: Sizes) -> Sizes {
        // The search only takes it that there is no noise, unless the job says so.
        let noisy = sizes.noisy.filter(|noisy| *noisy).or(plan.noisy);
        let sizes = Sizes { noisy, ..sizes };
        self.contest.as_ref().map_or(sizes, |contest| contest.resize(sizes))
    }
}

/// `candidate` as a champion, which has generation 0 if it is the job's start.
fn crown(plan: &Plan, candidate: &Champion) -> Champion {
    let is_start = plan.start.as_ref() == Some(&candidate.weights);
    Champion { generation: if is_start { 0 } else { candidate.generation }, ..candidate.clone() }
}

/// The challenger if it `has_won` or has nobody to beat, and else the job's start.
pub(crate) fn decide(
    plan: &Plan,
    challenger: &Champion,
    evidence: &Evidence,
    has_won: bool,
) -> Champion {
    let Some(start) = plan.start.as_ref().filter(|start| **start != challenger.weights) else {
        return crown(plan, challenger);
    };
    let Champion { weights, generation, .. } = challenger.clone();
    let start = || Champion { weights: start.clone(), ..Champion::default() };
    Champion {
        challenger: Some(Challenger { weights, generation, lead: evidence.lead(), gain: None }),
        ..if has_won { challenger.clone() } else { start() }
    }
}
