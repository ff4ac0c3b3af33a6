//! A finale's games: the playoff and the test or, without noise, the champion's repeats.

use genitor_proto::{Champion, Ending, Generation, Score, Sizes};

use super::playoff::{Decision, Playoff, Rounds};
use super::{Standing, crown, decide};
use crate::Purpose;
use crate::evolution::{Entry, Finalist, Plan, Rules, Sheet, Stage};

/// A playoff may grow to this many times its first round, where the budget has room. A judgement:
/// about a sixth of what the job has played.
const LONGEST_PLAYOFF: u64 = 8;

/// The repeats that come first. If they show noise, the others' games are left to deal with it.
const FIRST_REPEATS: usize = 2;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Contest {
    /// The job's last generation.
    #[prost(uint64, tag = "11")]
    generation: u64,
    /// The `ending` and `set_ending` methods come with this field.
    #[prost(enumeration = "Ending", tag = "12")]
    pub(super) ending: i32,
    #[prost(message, optional, tag = "13")]
    playoff: Option<Playoff>,
    /// The champion, as soon as it is chosen.
    #[prost(message, optional, tag = "14")]
    winner: Option<Champion>,
    /// With their test games: the challenger, and the job's start if that is another.
    #[prost(message, repeated, tag = "15")]
    tested: Vec<Finalist>,
    /// The games for each test or for the repeats, and those that the budget has left for all.
    #[prost(uint64, tag = "16")]
    games: u64,
    #[prost(uint64, tag = "17")]
    room: u64,
    /// In place of a test: the champion with its repeats, and what the job's start scored.
    #[prost(message, optional, tag = "18")]
    repeated: Option<Finalist>,
    #[prost(double, optional, tag = "19")]
    start_score: Option<f64>,
    /// Whether those repeats are from an earlier contest, and showed noise.
    #[prost(bool, tag = "20")]
    is_refuted: bool,
}

impl Contest {
    pub(super) fn exact(
        plan: &Plan,
        rules: &Rules,
        last: &Generation,
        standing: &Standing,
        start_score: Option<f64>,
    ) -> Self {
        let champion = crown(plan, &standing.leader.clone().unwrap_or_default());
        let games = rules.playoff_total.min(plan.games_left(last)).max(1);
        Self {
            generation: last.number,
            winner: Some(champion.clone()),
            repeated: Some(Finalist::new(champion, FIRST_REPEATS.min(games as usize))),
            games,
            start_score,
            ..Self::default()
        }
    }

    pub(super) fn noisy(
        plan: &Plan,
        rules: &Rules,
        last: &Generation,
        standing: &Standing,
    ) -> Self {
        let room = plan.games_left(last);
        let players = 1 + u64::from(plan.start.is_some());
        let contest = Self { generation: last.number, room, ..Self::default() };
        // A playoff and a test need two games of each player, and a standard error as many.
        if let Some(refuted) = standing.refuted.clone().filter(|_| room < 4 * players) {
            let winner = Some(Champion { found_noise_late: true, ..refuted.candidate.clone() });
            return Self { winner, repeated: Some(refuted), is_refuted: true, ..contest };
        }
        let games = u64::from(rules.sizes.test_games);
        // An unsure playoff may have half of the test's games, unless the job asks for them.
        let kept = if plan.test.count > 0 { games } else { games.div_ceil(2).min(room / 4 + 1) };
        let planned = u64::from(rules.sizes.playoff_games);
        let first = planned.min(rules.playoff_total / players);
        let files = Some(plan.validation.files as u64).filter(|files| *files > 0);
        let rounds = Rounds {
            first,
            most_each: (LONGEST_PLAYOFF * first).min(files.unwrap_or(u64::MAX)),
            has_reserve: rules.playoff_total > players * planned,
            room: room.saturating_sub(players * kept),
        };
        let mut finalists =
            [&standing.leader, &standing.reserve].map(|f| f.clone().unwrap_or_default());
        if standing.evidence.is_none() {
            // That score was taken for the only one.
            finalists[0].validation = None;
        }
        let evidence = standing.evidence.unwrap_or_default();
        let playoff = Playoff::new(plan, finalists, evidence, last.evaluations, rounds);
        let mut contest = Self { playoff: Some(playoff), games, ..contest };
        contest.advance(plan);
        contest
    }

    pub(super) fn is_choosing(&self) -> bool {
        self.winner.is_none()
    }

    pub(super) fn is_over(&self) -> bool {
        let is_complete = |entrant: &Finalist| entrant.sheet.is_complete();
        self.winner.is_some() && self.tested.iter().chain(&self.repeated).all(is_complete)
    }

    /// Whether a champion that seemed to have no noise has had another score, or none.
    pub(super) fn has_found_noise(&self) -> bool {
        let differs = |Finalist { candidate, sheet }: &Finalist| {
            let trained = candidate.validation.map(|score| score.mean);
            sheet.is_complete() && sheet.scores().iter().any(|score| Some(*score) != trained)
        };
        !self.is_refuted && self.repeated.as_ref().is_some_and(differs)
    }

    /// The champion with its repeats, if they showed noise.
    pub(super) fn into_refuted(self) -> Option<Finalist> {
        self.has_found_noise().then_some(self.repeated)?
    }

    pub(super) fn entries(&mut self) -> impl Iterator<Item = Entry<'_>> {
        let generation = self.generation;
        let finalists = self.playoff.iter_mut().flat_map(|playoff| &mut playoff.entrants);
        let playoff = finalists.enumerate().map(move |(finalist, entrant)| {
            (Purpose::Playoff { generation, finalist }, Stage::Playoff, entrant)
        });
        let tests = [Purpose::Test { generation }, Purpose::TestOfStart { generation }];
        let tested =
            tests.into_iter().zip(&mut self.tested).map(|(test, e)| (test, Stage::Test, e));
        let repeated =
            self.repeated.as_mut().map(|e| (Purpose::Repeat { generation }, Stage::REPEATS, e));
        playoff.chain(tested).chain(repeated)
    }

    /// Goes on to the next games, if those that were out are complete.
    pub(super) fn advance(&mut self, plan: &Plan) {
        let has_found_noise = self.has_found_noise();
        if let Some(Finalist { sheet, .. }) = &mut self.repeated
            && sheet.is_complete()
            && !has_found_noise
        {
            sheet.extend_to(self.games as usize);
        }
        let Some(playoff) = self.playoff.as_mut().filter(|_| self.winner.is_none()) else { return };
        let Some(Decision { challenger, evidence, has_won, barred }) = playoff.advance(plan) else {
            return;
        };
        let start = plan.start.clone().filter(|start| *start != challenger.weights);
        let start = start.map(|weights| Champion { weights, ..Champion::default() });
        let left = self.room.saturating_sub(playoff.games());
        let winner = Champion { barred, ..decide(plan, &challenger, &evidence, has_won) };
        let mut tested: Vec<Champion> = [challenger].into_iter().chain(start).collect();
        if left < 2 {
            tested.retain(|who| who.weights == winner.weights);
        }
        self.games = self.games.min(left / tested.len() as u64);
        self.tested =
            tested.into_iter().map(|who| Finalist::new(who, self.games as usize)).collect();
        self.winner = Some(winner);
    }

    /// The winner, with its test if that is complete. Games that failed are left out of its scores.
    pub(super) fn champion(&self, plan: &Plan) -> Option<Champion> {
        let mut champion = self.winner.clone()?;
        if !self.is_over() {
            return Some(champion);
        }
        let played = |score: &Score| score.games > 0;
        let sheet_of = |weights: &[f64]| {
            let mut entrants = self.tested.iter().chain(&self.repeated);
            entrants.find(|entrant| entrant.candidate.weights == weights).map(|e| &e.sheet)
        };
        let gain = |a: &Sheet, b: &Sheet| Score::of_difference(a.scores(), b.scores());
        let own = sheet_of(&champion.weights)?;
        let start = plan.start.as_deref().and_then(sheet_of);
        let stage = if self.repeated.is_some() { Stage::REPEATS } else { Stage::Test };
        champion.test = Some(own.finite_score());
        champion.test_instances = (0..own.games()).map(|game| plan.instance(stage, game)).collect();
        champion.test_scores = own.scores().to_vec();
        champion.scores = own.named();
        champion.start = start.map(Sheet::finite_score).filter(played);
        champion.gain = start.map(|start| gain(own, start)).filter(played);
        if self.repeated.is_some() && !self.is_refuted {
            // The mean of equal scores may be rounded to another.
            champion.test.iter_mut().zip(own.scores()).for_each(|(test, score)| test.mean = *score);
            champion.start = champion.start.and(champion.test);
        }
        if let Some(score) = self.start_score {
            champion.start = Some(Score::of_finite(&[score], 0)).filter(played);
            champion.gain = Some(Score::of_difference(own.scores(), &[score])).filter(played);
        }
        if let Some(challenger) = &mut champion.challenger {
            let both = sheet_of(&challenger.weights).zip(start);
            challenger.gain = both.map(|(own, start)| gain(own, start)).filter(played);
        }
        if self.repeated.is_some() {
            // Its repeats say all that its score in training did.
            champion.validation = None;
        }
        Some(champion)
    }

    pub(super) fn evaluations(&self) -> u64 {
        let finalists = self.playoff.iter().flat_map(|playoff| &playoff.entrants);
        let repeated = self.repeated.iter().filter(|_| !self.is_refuted);
        let all = finalists.chain(&self.tested).chain(repeated);
        all.map(|entrant| entrant.sheet.scores().len() as u64).sum()
    }

    /// `sizes`, with the games that it really plays, and what its repeats have shown.
    pub(super) fn resize(&self, sizes: Sizes) -> Sizes {
        let finalist = self.playoff.as_ref().map(|playoff| &playoff.entrants[0]);
        let games = |entrant: &Finalist| entrant.sheet.games() as u32;
        let has_repeated = self.repeated.is_some() && self.is_over() && !self.is_refuted;
        Sizes {
            playoff_games: finalist.map_or(0, games),
            test_games: self.repeated.as_ref().map_or(self.games as u32, games),
            noisy: if has_repeated { Some(false) } else { sizes.noisy },
            ..sizes
        }
    }
}
