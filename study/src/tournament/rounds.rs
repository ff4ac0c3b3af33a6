//! A tournament's three rounds. Each bout is some games between two sets of weights.
//!
//! 1. The *heats*: every finalist plays the start and the fixed opponents, and each earlier leader plays
//!    the last. The last is the challenger, unless an earlier one has clearly done better.
//! 2. The *final*: on new openings the challenger plays the start, and both play the fixed opponents.
//! 3. The *test*, which has no part in the choice: the challenger plays the start, and the champion the
//!    fixed opponents.

use genitor_proto::{Champion, Ending, Generation, Meeting, Score, Sizes};

use crate::Purpose;
use crate::challenge::decide;
use crate::evolution::{Entry, Evidence, Finalist, Plan, Rules, Sheet, Stage};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Rounds {
    /// The job's last generation, and the games that it had then played.
    #[prost(uint64, tag = "21")]
    generation: u64,
    #[prost(uint64, tag = "22")]
    spent: u64,
    /// The `ending` and `set_ending` methods come with this field.
    #[prost(enumeration = "Ending", tag = "23")]
    pub(super) ending: i32,
    /// What the leaders showed against the start in training, unless that was once against them.
    #[prost(message, optional, tag = "24")]
    earlier: Option<Evidence>,
    /// For each finalist, the last leader first: a bout with the start, one with each fixed opponent,
    /// and one with the last leader. The final lengthens the challenger's.
    #[prost(message, repeated, tag = "25")]
    bouts: Vec<Finalist>,
    /// The games in a bout of the heats, in the whole playoff, and in a bout of the test.
    #[prost(uint64, tag = "26")]
    heat_games: u64,
    #[prost(uint64, tag = "27")]
    playoff_games: u64,
    #[prost(uint64, tag = "28")]
    test_games: u64,
    /// The challenger's place among the finalists, once the heats are over.
    #[prost(uint64, optional, tag = "29")]
    challenger: Option<u64>,
    #[prost(message, optional, tag = "30")]
    winner: Option<Champion>,
    #[prost(message, repeated, tag = "31")]
    tests: Vec<Finalist>,
    /// In the final, the start's bout with each fixed opponent.
    #[prost(message, repeated, tag = "32")]
    controls: Vec<Finalist>,
}

fn bout(player: &Champion, opponent: &[f64], games: u64) -> Finalist {
    let sheet = Sheet::against(opponent.to_vec(), false).blank(games as usize);
    Finalist { candidate: player.clone(), sheet }
}

/// `evidence`, with a bout's games from the `first` on.
fn with(mut evidence: Evidence, bout: &Finalist, first: usize, spent: u64) -> Evidence {
    evidence.add_matches(&bout.sheet.scores()[first..], spent);
    evidence
}

/// One player's shares against some opponents, minus another's against the same.
fn lead(own: &[Finalist], other: &[Finalist]) -> Evidence {
    let mut lead = Evidence::default();
    for (own, other) in own.iter().zip(other) {
        let games = own.sheet.scores().iter().zip(other.sheet.scores());
        games.for_each(|(own, other)| lead.add(*own, *other, 0));
    }
    lead
}

fn start(plan: &Plan) -> Champion {
    Champion { weights: plan.start.clone().unwrap_or_default(), ..Champion::default() }
}

/// The start, and then the fixed opponents.
fn anchors(plan: &Plan) -> impl Iterator<Item = &[f64]> {
    plan.start.as_deref().into_iter().chain(plan.opponents.iter().map(|one| &one.weights[..]))
}

/// Those in which a bout of the playoff meets no opening twice.
fn most_games(plan: &Plan) -> u64 {
    if plan.validation.files > 0 { plan.validation.files as u64 } else { u64::MAX }
}

impl Rounds {
    pub(super) fn new(
        plan: &Plan,
        rules: &Rules,
        last: &Generation,
        finalists: Vec<Champion>,
        earlier: Option<Evidence>,
    ) -> Self {
        let budget = plan.limits.evaluations.unwrap_or(u64::MAX);
        let room = budget.saturating_sub(last.evaluations).min(rules.finale_games());
        let tests = anchors(plan).count() as u64;
        let test_games = u64::from(rules.sizes.test_games).min(room / tests);
        let playoff_games = room - tests * test_games;
        // The heats have half of them. The last leader does not play itself.
        let heats = (finalists.len() as u64 * (tests + 1)).saturating_sub(1).max(1);
        let heat_games = (playoff_games / 2 / heats).min(most_games(plan) / 2);
        let mut bouts = Vec::new();
        for (place, finalist) in finalists.iter().enumerate() {
            bouts.extend(anchors(plan).map(|anchor| bout(finalist, anchor, heat_games)));
            bouts.push(bout(
                finalist,
                &finalists[0].weights,
                if place > 0 { heat_games } else { 0 },
            ));
        }
        let mut rounds = Self {
            generation: last.number,
            spent: last.evaluations,
            earlier,
            bouts,
            heat_games,
            playoff_games,
            test_games,
            ..Self::default()
        };
        rounds.advance(plan);
        rounds
    }

    /// Each finalist's bouts.
    fn rows(&self, plan: &Plan) -> Vec<&[Finalist]> {
        self.bouts.chunks(anchors(plan).count() + 1).collect()
    }

    fn all_bouts(&self) -> impl Iterator<Item = &Finalist> {
        self.bouts.iter().chain(&self.controls).chain(&self.tests)
    }

    fn is_complete(&self) -> bool {
        self.all_bouts().all(|bout| bout.sheet.is_complete())
    }

    pub(super) fn has_winner(&self) -> bool {
        self.winner.is_some()
    }

    pub(super) fn is_over(&self) -> bool {
        self.has_winner() && self.is_complete()
    }

    pub(super) fn entries(&mut self) -> impl Iterator<Item = Entry<'_>> {
        let generation = self.generation;
        let bouts =
            self.bouts.iter_mut().chain(&mut self.controls).map(|bout| (Stage::Playoff, bout));
        let all = bouts.chain(self.tests.iter_mut().map(|bout| (Stage::Test, bout))).enumerate();
        all.map(move |(finalist, (stage, bout))| {
            (Purpose::Playoff { generation, finalist }, stage, bout)
        })
    }

    /// Begins the next round, if this one is complete.
    pub(super) fn advance(&mut self, plan: &Plan) {
        if self.challenger.is_none() && self.is_complete() {
            self.begin_final(plan, self.winner_of_heats(plan));
        }
        if let Some(place) = self.challenger.filter(|_| !self.has_winner() && self.is_complete()) {
            let (challenger, winner) = self.winner_of_final(plan, place as usize);
            let players = challenger.iter().chain(std::iter::repeat(&winner));
            // A start that has no challenger does not play itself.
            let games =
                |place: usize| if place == 0 && challenger.is_none() { 0 } else { self.test_games };
            let tests = players.zip(anchors(plan)).enumerate();
            self.tests =
                tests.map(|(at, (player, anchor))| bout(player, anchor, games(at))).collect();
            self.winner = Some(winner);
        }
    }

    fn begin_final(&mut self, plan: &Plan, place: usize) {
        self.challenger = Some(place as u64);
        let opponents = plan.opponents.len();
        let left =
            self.playoff_games - self.evaluations() + (1 + opponents as u64) * self.heat_games;
        let games = (left / (1 + 2 * opponents as u64)).min(most_games(plan)).max(self.heat_games);
        let Some(row) = self.bouts.chunks_mut(opponents + 2).nth(place) else { return };
        row[..=opponents].iter_mut().for_each(|bout| bout.sheet.extend_to(games as usize));
        let start = start(plan);
        self.controls =
            plan.opponents.iter().map(|one| bout(&start, &one.weights, games)).collect();
    }

    /// Whether an earlier leader has clearly done better than the last: against the start and the fixed
    /// opponents, or against the last itself.
    fn outdoes(plan: &Plan, earlier: &[Finalist], last: &[Finalist]) -> [bool; 2] {
        let Some((meeting, others)) = earlier.split_last() else { return [false; 2] };
        [lead(others, last), with(Evidence::default(), meeting, 0, 0)]
            .map(|evidence| evidence.is_clear(plan))
    }

    fn winner_of_heats(&self, plan: &Plan) -> usize {
        let rows = self.rows(plan);
        let share = |bout: &Finalist| bout.sheet.finite_score().mean;
        let is_better = |place: &usize| {
            let [against_anchors, against_last] = Self::outdoes(plan, rows[*place], rows[0]);
            // To beat the last leader and not the start is to be further round the circle.
            against_anchors || (against_last && share(&rows[*place][0]) > 0.5)
        };
        let total = |place: &usize| rows[*place].iter().map(share).sum::<f64>();
        (1..rows.len()).filter(is_better).max_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(0)
    }

    /// The challenger, if the search has left the start, and the champion.
    fn winner_of_final(&self, plan: &Plan, place: usize) -> (Option<Champion>, Champion) {
        let rows = self.rows(plan);
        let Some([bout, others @ ..]) = rows.get(place) else { return (None, start(plan)) };
        // An earlier leader was chosen by the heats, so they flatter it.
        let first = if place > 0 { self.heat_games as usize } else { 0 };
        let own = with(Evidence::default(), bout, first, self.spent);
        let has_circled =
            rows[1..].iter().any(|row| Self::outdoes(plan, row, rows[0]).contains(&true));
        // The leaders of training speak for the last one only where they have gone straight on.
        let earlier = self.earlier.filter(|_| place == 0 && !has_circled && !own.is_behind(plan));
        let pooled = earlier.map(|earlier| with(earlier, bout, 0, self.spent));
        let beats_start = pooled.map_or(own.is_ahead(plan), |pooled| pooled.is_enough(plan));
        let beats_others = lead(others, &self.controls).is_ahead(plan) && !own.is_behind(plan);
        let has_only_failed = bout.sheet.games() > 0 && own.games() == 0;
        let (evidence, has_won) =
            (pooled.unwrap_or(own), (beats_start || beats_others) && !has_only_failed);
        let winner = Champion { has_circled, ..decide(plan, &bout.candidate, &evidence, has_won) };
        (Some(bout.candidate.clone()), winner)
    }

    /// The winner, with its test if that is complete. Games that failed are left out of its scores.
    pub(super) fn champion(&self, plan: &Plan) -> Option<Champion> {
        let mut champion = self.winner.clone()?;
        let Some((test, others)) = self.tests.split_first().filter(|_| self.is_over()) else {
            return Some(champion);
        };
        let played = |score: &Score| score.games > 0;
        let shares = test.sheet.scores();
        let conceded: Vec<f64> = shares.iter().map(|share| 1.0 - share).collect();
        let gain = Some(Score::of_difference(shares, &conceded)).filter(played);
        champion.challenger.iter_mut().for_each(|challenger| challenger.gain = gain);
        if plan.start.as_ref() == Some(&champion.weights) {
            let even = Score { mean: 0.5, ..Score::default() };
            (champion.test, champion.start) = (Some(even), Some(even));
            champion.gain = Some(Score::default());
        } else {
            champion.test = Some(test.sheet.finite_score());
            champion.start = Some(Score::of_finite(&conceded, 0)).filter(played);
            champion.gain = gain;
            champion.test_instances =
                (0..shares.len()).map(|game| plan.instance(Stage::Test, game)).collect();
            champion.test_scores = shares.to_vec();
        }
        let fixed = plan.opponents.iter().zip(others).map(|(opponent, bout)| Meeting {
            opponent: opponent.name.clone(),
            generation: 0,
            share: Some(bout.sheet.finite_score()),
        });
        let meetings = fixed.chain(self.meetings_with_leaders(plan, &champion.weights));
        champion.meetings =
            meetings.filter(|one| one.share.is_some_and(|share| played(&share))).collect();
        Some(champion)
    }

    /// The bouts of the heats between some weights and another leader.
    fn meetings_with_leaders(&self, plan: &Plan, weights: &[f64]) -> Vec<Meeting> {
        let rows = self.rows(plan);
        let meeting = |row: &&[Finalist]| {
            let (last, Finalist { candidate, sheet }) = (&rows[0][0].candidate, row.last()?);
            let share = sheet.finite_score();
            let (other, share) = match weights {
                _ if weights == candidate.weights => (last, share),
                _ if weights == last.weights => {
                    (candidate, Score { mean: 1.0 - share.mean, ..share })
                }
                _ => return None,
            };
            Some(Meeting {
                opponent: String::new(),
                generation: other.generation,
                share: Some(share),
            })
        };
        rows.iter().skip(1).filter_map(meeting).collect()
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.all_bouts().map(|bout| bout.sheet.scores().len() as u64).sum()
    }

    pub(super) fn resize(&self, sizes: Sizes) -> Sizes {
        Sizes {
            playoff_games: self.playoff_games as u32,
            test_games: self.test_games as u32,
            ..sizes
        }
    }
}
