//! The playoff among the finalists, and the test of its winner.

use genitor_proto::{Barred, Champion, Ending, Generation, Outcome, Score};

use super::elite::Elite;
use crate::Purpose;
use crate::evolution::{Entry, Finalist, Plan, Rules, Sheet, Stage};

/// The last leader has learnt from the most games, so it loses the playoff only to a finalist that
/// is ahead by this many standard errors. A judgement: a one-sided paired test at about 7%.
const WINNING_MARGIN: f64 = 1.5;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Contest {
    /// The job's last generation.
    #[prost(uint64, tag = "1")]
    generation: u64,
    /// The `ending` and `set_ending` methods come with this field.
    #[prost(enumeration = "Ending", tag = "2")]
    pub(super) ending: i32,
    /// The last leader, then its challengers.
    #[prost(message, repeated, tag = "3")]
    pub(super) finalists: Vec<Finalist>,
    /// The winner, with its test games.
    #[prost(message, optional, tag = "4")]
    pub(super) winner: Option<Finalist>,
    /// The job's start, with its test games, which it plays during the playoff.
    #[prost(message, optional, tag = "5")]
    pub(super) start: Option<Finalist>,
    /// Absent in a store of format 1, where the spec always gives it.
    #[prost(uint32, optional, tag = "6")]
    pub(super) test_games: Option<u32>,
    /// Whether its scores are those of training, and nothing is played.
    #[prost(bool, tag = "7")]
    pub(super) is_exact: bool,
}

impl Contest {
    pub(super) fn new(plan: &Plan, rules: &Rules, last: &Generation, elite: &Elite) -> Self {
        let mut candidates = elite.finalists(plan, last);
        candidates.truncate(rules.playoff_total.max(1) as usize);
        let games = match candidates.len() as u64 {
            1 => 0,
            finalists => u64::from(rules.sizes.playoff_games).min(rules.playoff_total / finalists),
        };
        let test_games = rules.sizes.test_games;
        let start = start_of(plan).filter(|_| rules.tests_start);
        let mut contest = Self {
            generation: last.number,
            finalists: candidates.into_iter().map(|c| Finalist::new(c, games as usize)).collect(),
            start: start.map(|start| Finalist::new(start, test_games as usize)),
            test_games: Some(test_games),
            ..Self::default()
        };
        contest.advance(plan);
        contest
    }

    /// The finale of a job without noise, whose start scored `start_score`.
    pub(super) fn exact(
        plan: &Plan,
        last: &Generation,
        elite: &Elite,
        start_score: Option<f64>,
    ) -> Self {
        let scored = |candidate, score| {
            let mut sheet = Sheet::new(1);
            sheet.record(0, &Outcome { score, ..Outcome::default() });
            Finalist { candidate, sheet }
        };
        let weights = last.leader.clone();
        let start = start_of(plan);
        let is_start = start.as_ref().is_some_and(|start| start.weights == weights);
        let generation = if is_start { 0 } else { elite.fittest_generation() };
        let leader = Champion { weights, generation, ..Champion::default() };
        Self {
            generation: last.number,
            winner: Some(scored(leader, last.validation.map_or(f64::NAN, |score| score.mean))),
            start: start.zip(start_score).map(|(start, score)| scored(start, score)),
            is_exact: true,
            ..Self::default()
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.winner.is_some()
            && self.winner.iter().chain(&self.start).all(|f| f.sheet.is_complete())
    }

    pub(super) fn entries(&mut self) -> impl Iterator<Item = Entry<'_>> {
        let generation = self.generation;
        let playoff = self.finalists.iter_mut().enumerate().map(move |(finalist, entry)| {
            (Purpose::Playoff { generation, finalist }, Stage::Playoff, entry)
        });
        let winner = self.winner.as_mut().map(|f| (Purpose::Test { generation }, Stage::Test, f));
        let start =
            self.start.as_mut().map(|f| (Purpose::TestOfStart { generation }, Stage::Test, f));
        playoff.chain(winner).chain(start)
    }

    /// Names the winner once the playoff is complete.
    pub(super) fn advance(&mut self, plan: &Plan) {
        if self.winner.is_some() || self.finalists.iter().any(|f| !f.sheet.is_complete()) {
            return;
        }
        // Only those that failed the fewest games can win.
        let fewest = self.finalists.iter().map(|finalist| finalist.sheet.failures()).min();
        let mut sound = self.finalists.iter().filter(|f| Some(f.sheet.failures()) == fewest);
        let Some(favourite) = sound.next() else { return };
        let merit = |finalist: &Finalist| plan.merit(finalist.sheet.finite_score().mean);
        let clearly_ahead = |challenger: &&Finalist| {
            let gap =
                Score::of_plain_difference(challenger.sheet.scores(), favourite.sheet.scores());
            let margin = if gap.stderr.is_finite() { WINNING_MARGIN * gap.stderr } else { 0.0 };
            merit(challenger) > merit(favourite) + margin
        };
        let challengers = sound.filter(clearly_ahead);
        let winner = challengers.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(favourite);
        let mut candidate = winner.candidate.clone();
        if self.finalists.len() > 1 {
            candidate.validation = Some(winner.sheet.finite_score());
        }
        let games = self.test_games.map_or(plan.test.count, |games| games as usize);
        self.winner = Some(Finalist::new(candidate, games));
    }

    /// The last leader, if its failures cost it the playoff.
    fn barred(&self) -> Option<Barred> {
        let fewest = self.finalists.iter().map(|finalist| finalist.sheet.failures()).min()?;
        let Finalist { candidate, sheet } = self.finalists.first()?;
        (sheet.failures() > fewest).then(|| Barred {
            generation: candidate.generation,
            games: sheet.games() as u32,
            failures: sheet.failures() as u32,
            rival_failures: fewest as u32,
        })
    }

    /// The winner, with its test if that is complete. Games that failed are left out of its scores.
    pub(super) fn champion(&self, plan: &Plan) -> Option<Champion> {
        let Finalist { candidate, sheet } = self.winner.as_ref()?;
        let mut champion =
            Champion { barred: self.barred().into_iter().collect(), ..candidate.clone() };
        if self.is_over() {
            let stage = if self.is_exact { Stage::Training { first: 0 } } else { Stage::Test };
            let start = self.start.as_ref().map(|start| &start.sheet);
            let played = |score: &Score| score.games > 0;
            champion.test = Some(sheet.finite_score());
            champion.test_instances = (0..sheet.games()).map(|g| plan.instance(stage, g)).collect();
            champion.test_scores = sheet.scores().to_vec();
            champion.scores = sheet.named();
            champion.start = start.map(Sheet::finite_score).filter(played);
            champion.gain = start
                .map(|start| Score::of_difference(sheet.scores(), start.scores()))
                .filter(played);
        }
        Some(champion)
    }
}

fn start_of(plan: &Plan) -> Option<Champion> {
    plan.start.clone().map(|weights| Champion { weights, ..Champion::default() })
}
