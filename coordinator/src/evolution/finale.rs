//! Choosing the champion, and measuring it honestly.
//!
//! The best score of many on the same few games is mostly luck. So the elite is only a shortlist:
//! its members play off against the last leader on fresh validation instances, and the winner then
//! plays the test instances, which have had no part in any choice.

use genitor_proto::{Algorithm, Champion, Ending, Generation, Score};

use super::plan::{Plan, Stage};
use super::sheet::Sheet;
use super::{Phase, Purpose, Task};

const ELITE_LEADERS: usize = 2;

/// The last leader has learnt from the most games, so it loses the playoff only to a finalist that
/// is ahead by this many standard errors.
const WINNING_MARGIN: f64 = 1.5;

/// The best of a job's whole course, which no later generation can lose.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Elite {
    /// The leaders with the best validation scores, best first.
    #[prost(message, repeated, tag = "1")]
    leaders: Vec<Champion>,
    /// The chromosome with the best training fitness, which without noise is simply the best.
    #[prost(message, optional, tag = "2")]
    fittest: Option<Champion>,
    #[prost(double, tag = "3")]
    best_fitness: f64,
}

impl Elite {
    pub(super) fn consider(&mut self, plan: &Plan, generation: &Generation) {
        let merit = |score: Option<Score>| plan.merit(score.unwrap_or_default().mean);
        // The later of two equals goes first.
        let place =
            self.leaders.partition_point(|l| merit(l.validation) > merit(generation.validation));
        self.leaders.insert(place, leader_of(generation));
        self.leaders.truncate(ELITE_LEADERS);
        if self.fittest.is_none() || plan.merit(generation.best) > plan.merit(self.best_fitness) {
            self.best_fitness = generation.best;
            self.fittest = Some(candidate(generation.fittest.clone(), generation.number));
        }
    }

    pub(super) fn best(&self) -> Option<&Champion> {
        self.leaders.first()
    }
}

fn candidate(weights: Vec<f64>, generation: u64) -> Champion {
    Champion { weights, generation, ..Champion::default() }
}

fn leader_of(generation: &Generation) -> Champion {
    let validation = generation.validation;
    Champion { validation, ..candidate(generation.leader.clone(), generation.number) }
}

#[derive(Clone, PartialEq, prost::Message)]
struct Finalist {
    #[prost(message, required, tag = "1")]
    candidate: Champion,
    #[prost(message, required, tag = "2")]
    sheet: Sheet,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Finale {
    /// The job's last generation.
    #[prost(uint64, tag = "1")]
    generation: u64,
    /// The `ending` and `set_ending` methods come with this field.
    #[prost(enumeration = "Ending", tag = "2")]
    pub(super) ending: i32,
    /// The last leader, then its challengers.
    #[prost(message, repeated, tag = "3")]
    finalists: Vec<Finalist>,
    /// The winner, with its test games.
    #[prost(message, optional, tag = "4")]
    winner: Option<Finalist>,
}

impl Finale {
    pub(super) fn new(plan: &Plan, ending: Ending, last: &Generation, elite: &Elite) -> Self {
        let mut candidates = vec![leader_of(last)];
        // The classic GA's answer is its fittest chromosome, whatever validation says.
        if plan.algorithm == Algorithm::Adaptive {
            let start = plan.space.start().map(|weights| candidate(weights, 0));
            for challenger in elite.leaders.iter().chain(&elite.fittest).chain(&start) {
                if candidates.iter().all(|other| other.weights != challenger.weights) {
                    candidates.push(challenger.clone());
                }
            }
        }
        let games = if candidates.len() > 1 { plan.games(Stage::Playoff) } else { 0 };
        let enter = |candidate| Finalist { candidate, sheet: Sheet::new(games) };
        let finalists = candidates.into_iter().map(enter).collect();
        let mut finale =
            Self { generation: last.number, ending: ending.into(), finalists, winner: None };
        finale.advance(plan);
        finale
    }

    pub(super) fn phase(&self) -> Phase {
        match &self.winner {
            None => Phase::Playoff,
            Some(winner) if winner.sheet.is_complete() => Phase::Finished,
            Some(_) => Phase::Test,
        }
    }

    pub(super) fn sheets(&mut self) -> impl Iterator<Item = &mut Sheet> {
        self.finalists.iter_mut().chain(&mut self.winner).map(|finalist| &mut finalist.sheet)
    }

    pub(super) fn sheet(&mut self, purpose: Purpose) -> Option<&mut Sheet> {
        let finalist = match purpose {
            Purpose::Playoff { generation, finalist } if generation == self.generation => {
                self.finalists.get_mut(finalist)
            }
            Purpose::Test { generation } if generation == self.generation => self.winner.as_mut(),
            _ => None,
        };
        finalist.map(|finalist| &mut finalist.sheet)
    }

    pub(super) fn offer(&mut self, plan: &Plan, tasks: &mut Vec<Task>) {
        let generation = self.generation;
        for (finalist, Finalist { candidate, sheet }) in self.finalists.iter_mut().enumerate() {
            let purpose = Purpose::Playoff { generation, finalist };
            sheet.offer(plan, purpose, Stage::Playoff, || candidate.weights.clone(), tasks);
        }
        if let Some(Finalist { candidate, sheet }) = &mut self.winner {
            let purpose = Purpose::Test { generation };
            sheet.offer(plan, purpose, Stage::Test, || candidate.weights.clone(), tasks);
        }
    }

    /// Names the winner once the playoff is complete.
    pub(super) fn advance(&mut self, plan: &Plan) {
        if self.winner.is_some() || self.finalists.iter().any(|f| !f.sheet.is_complete()) {
            return;
        }
        let merit = |finalist: &Finalist| plan.merit(finalist.sheet.score().mean);
        let favourite = &self.finalists[0];
        let clearly_ahead = |challenger: &&Finalist| {
            let gap = Score::of_difference(challenger.sheet.scores(), favourite.sheet.scores());
            let margin = if gap.stderr.is_finite() { WINNING_MARGIN * gap.stderr } else { 0.0 };
            merit(challenger) > merit(favourite) + margin
        };
        let challengers = self.finalists[1..].iter().filter(clearly_ahead);
        let winner = challengers.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(favourite);
        let mut candidate = winner.candidate.clone();
        if self.finalists.len() > 1 {
            candidate.validation = Some(winner.sheet.score());
        }
        self.winner = Some(Finalist { candidate, sheet: Sheet::new(plan.games(Stage::Test)) });
    }

    /// The winner, with its test if that is complete.
    pub(super) fn champion(&self, plan: &Plan) -> Option<Champion> {
        let Finalist { candidate, sheet } = self.winner.as_ref()?;
        let mut champion = candidate.clone();
        if sheet.is_complete() {
            let games = 0..sheet.scores().len();
            champion.test = Some(sheet.score());
            champion.test_instances = games.map(|game| plan.instance(Stage::Test, game)).collect();
            champion.test_scores = sheet.scores().to_vec();
        }
        Some(champion)
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.finalists.iter().chain(&self.winner).map(|f| f.sheet.scores().len() as u64).sum()
    }
}
