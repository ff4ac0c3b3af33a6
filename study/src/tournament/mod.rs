//! The finale of a job of matches.
//!
//! Self-play can go in circles: each leader beats the one before, and the last loses to the first. So
//! some earlier leaders are kept, and the last must hold its own among them ([`rounds`]). As under a
//! [`Challenge`](crate::challenge::Challenge), the start stands until it is beaten on evidence.

mod rounds;

use genitor_proto::{Champion, Ending, Generation, Sizes};

use self::rounds::Rounds;
use crate::Phase;
use crate::challenge::decide;
use crate::evolution::{Entry, Evidence, Finale, Plan, Rules};

/// The leaders that are kept, at even distances, and those of them that reach the playoff. Judgements.
const MOST_KEPT: usize = 16;
const EARLIER_FINALISTS: usize = 3;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Tournament {
    #[prost(message, required, tag = "5")]
    leaders: Leaders,
    #[prost(message, optional, tag = "6")]
    rounds: Option<Rounds>,
}

#[derive(Clone, PartialEq, prost::Message)]
struct Leaders {
    #[prost(message, optional, tag = "21")]
    last: Option<Champion>,
    /// Those of the generations that are multiples of two to the power of `halvings`.
    #[prost(message, repeated, tag = "22")]
    kept: Vec<Champion>,
    #[prost(uint32, tag = "23")]
    halvings: u32,
    /// What they have shown against the start.
    #[prost(message, required, tag = "24")]
    evidence: Evidence,
    /// Whether that has ever been against them.
    #[prost(bool, tag = "25")]
    have_been_behind: bool,
}

impl Leaders {
    fn add(&mut self, leader: Champion) {
        let is_due =
            |leader: &Champion, halvings: u32| leader.generation.is_multiple_of(1 << halvings);
        self.kept.extend(is_due(&leader, self.halvings).then(|| leader.clone()));
        if self.kept.len() > MOST_KEPT {
            self.halvings += 1;
            self.kept.retain(|leader| is_due(leader, self.halvings));
        }
        self.last = Some(leader);
    }

    /// The last, and then some from evenly before it, the latest first. All differ from the start.
    fn finalists(&self, plan: &Plan) -> Vec<Champion> {
        let places =
            (1..=EARLIER_FINALISTS).rev().map(|n| n * self.kept.len() / (EARLIER_FINALISTS + 1));
        let earlier = places.filter_map(|place| self.kept.get(place.checked_sub(1)?));
        let mut finalists: Vec<Champion> = Vec::new();
        for leader in self.last.iter().chain(earlier) {
            let mut others = finalists.iter().map(|other| &other.weights).chain(&plan.start);
            if others.all(|other| *other != leader.weights) {
                finalists.push(leader.clone());
            }
        }
        finalists
    }
}

impl Finale for Tournament {
    fn consider(
        &mut self,
        plan: &Plan,
        _: Option<&Generation>,
        new: &Generation,
        evidence: Option<Evidence>,
    ) {
        let (weights, generation, validation) = (new.leader.clone(), new.number, new.validation);
        self.leaders.add(Champion { weights, generation, validation, ..Champion::default() });
        self.leaders.evidence = evidence.unwrap_or_default();
        self.leaders.have_been_behind |= self.leaders.evidence.is_clearly_behind(plan);
    }

    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, _: Option<f64>) {
        let finalists = self.leaders.finalists(plan);
        let earlier = Some(self.leaders.evidence).filter(|_| !self.leaders.have_been_behind);
        self.rounds = Some(Rounds::new(plan, rules, last, finalists, earlier));
    }

    fn call_off(&mut self) {
        self.rounds = None;
    }

    fn ending(&self) -> Ending {
        self.rounds.as_ref().map_or(Ending::Unspecified, Rounds::ending)
    }

    fn set_ending(&mut self, ending: Ending) {
        self.rounds.iter_mut().for_each(|rounds| rounds.set_ending(ending));
    }

    fn phase(&self) -> Option<Phase> {
        Some(if self.rounds.as_ref()?.is_over() { Phase::Finished } else { Phase::Finale })
    }

    fn activity(&self) -> &'static str {
        let has_winner = self.rounds.as_ref().is_some_and(Rounds::has_winner);
        if has_winner { "testing the champion" } else { "choosing the champion" }
    }

    fn entries(&mut self) -> Vec<Entry<'_>> {
        self.rounds.iter_mut().flat_map(Rounds::entries).collect()
    }

    fn advance(&mut self, plan: &Plan) {
        self.rounds.iter_mut().for_each(|rounds| rounds.advance(plan));
    }

    fn champion(&self, plan: &Plan, _: Option<&Generation>) -> Option<Champion> {
        let Leaders { last, evidence, .. } = &self.leaders;
        let so_far = |leader| decide(plan, leader, evidence, evidence.is_enough(plan));
        let winner = self.rounds.as_ref().and_then(|rounds| rounds.champion(plan));
        winner.or_else(|| last.as_ref().map(so_far))
    }

    fn evaluations(&self) -> u64 {
        self.rounds.as_ref().map_or(0, Rounds::evaluations)
    }

    fn resize(&self, _: &Plan, sizes: Sizes) -> Sizes {
        self.rounds.as_ref().map_or(sizes, |rounds| rounds.resize(sizes))
    }
}

#[cfg(test)]
mod tests {
    use genitor_proto::{Batch, Outcome, Sizes};

    use super::*;
    use crate::tests::matches;

    /// The champion, if the leaders go from the start at 2 to `end` on a circle of length 4, where whoever is
    /// up to half way ahead wins.
    fn champion(end: f64) -> Champion {
        let (plan, mut tournament) = (Plan::new(&matches(1, 10_000)), Tournament::default());
        let generation = |number: u64| {
            let leader = vec![2.0 + (end - 2.0) * number as f64 / 40.0];
            Generation { number, leader, ..Generation::default() }
        };
        (1..=40).for_each(|number| tournament.consider(&plan, None, &generation(number), None));
        let sizes = Sizes { test_games: 50, ..Sizes::default() };
        let rules = Rules { sizes, playoff_total: 200, ..Rules::as_given(&plan, 0) };
        tournament.begin(&plan, &rules, &generation(40), None);
        while tournament.phase() == Some(Phase::Finale) {
            let mut tasks = Vec::new();
            tournament.ask(&plan, &mut tasks);
            for task in tasks {
                let Batch { weights, opponent, .. } = &*task.players;
                let score = f64::from((weights[0] - opponent[0]).rem_euclid(4.0) < 2.0);
                tournament.tell(&plan, task.id, &Outcome { score, ..Outcome::default() });
            }
        }
        assert_eq!(tournament.evaluations(), 250);
        tournament.champion(&plan, None).unwrap()
    }

    #[test]
    fn a_last_leader_that_has_come_round_the_circle_gives_way_to_an_earlier_one() {
        let straight = champion(3.5);
        assert_eq!(
            (straight.generation, straight.has_circled, straight.meetings.len()),
            (40, false, 3)
        );
        let round = champion(5.0);
        assert!(round.has_circled && round.weights[0] < 4.0 && round.generation > 0, "{round:?}");
        assert_eq!(round.test.unwrap().mean, 1.0);
    }
}
