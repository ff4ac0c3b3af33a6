//! A confirmation's games: the playoff and the test or, without noise, the repeats.

use genitor_proto::{Champion, Ending, Generation, Member, Score, Sizes};

use super::{answer, best_of};
use crate::Purpose;
use crate::dominance::{Front, best, keeps_limits};
use crate::evolution::{Entry, Finalist, Plan, Rules, Sheet, Stage, is_beyond_chance};

/// To be tested, a contender must keep each limit by this many standard errors of the difference between
/// the test and what is known before it. A judgement: it then keeps it there five times in six at worst.
const MARGIN: f64 = 1.0;

/// With one objective, a second finalist is tested in case the first breaks a limit there: the best that
/// has this margin. A judgement.
const RESERVES_MARGIN: f64 = 3.0;

/// The share of the games that the test has, and how many more a front's playoff has than its test.
/// Judgements.
const TEST_SHARE: f64 = 0.6;
const ENTRANTS_PER_PLACE: f64 = 1.5;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Heats {
    /// The job's last generation.
    #[prost(uint64, tag = "31")]
    generation: u64,
    /// The `ending` and `set_ending` methods come with this field.
    #[prost(enumeration = "Ending", tag = "32")]
    pub(super) ending: i32,
    /// With their playoff games, or their repeats.
    #[prost(message, repeated, tag = "33")]
    entrants: Vec<Finalist>,
    /// With their test games, the favourite first. The last is the job's start, if that is no finalist.
    #[prost(message, repeated, tag = "34")]
    tested: Vec<Finalist>,
    /// How many of those are finalists, or may be, and the games of each.
    #[prost(uint32, tag = "35")]
    places: u32,
    #[prost(uint32, tag = "36")]
    test_games: u32,
    #[prost(bool, tag = "37")]
    is_exact: bool,
    #[prost(double, optional, tag = "38")]
    start_score: Option<f64>,
    #[prost(bool, tag = "39")]
    tests_start: bool,
}

fn entrant(member: &Member, games: u64) -> Finalist {
    let Member { weights, generation, fitness, scores } = member.clone();
    let candidate =
        Champion { weights, generation, validation: fitness, scores, ..Champion::default() };
    Finalist::new(candidate, games as usize)
}

/// A finalist with the scores of its games or, if it has played none, those that it came with.
fn member(Finalist { candidate, sheet }: &Finalist) -> Member {
    let Champion { weights, generation, validation, scores, .. } = candidate.clone();
    match sheet.games() {
        0 => Member { weights, generation, fitness: validation, scores },
        _ => Member {
            weights,
            generation,
            fitness: Some(sheet.finite_score()),
            scores: sheet.named(),
        },
    }
}

/// The losses that an entrant came with.
fn estimates(plan: &Plan, entrant: &Finalist) -> Option<Vec<f64>> {
    plan.goals.losses_of(&member(&Finalist::new(entrant.candidate.clone(), 0)))
}

impl Heats {
    pub(super) fn new(
        plan: &Plan,
        rules: &Rules,
        last: &Generation,
        contenders: &[Member],
        start_score: Option<f64>,
    ) -> Self {
        let room = plan.games_left(last).min(rules.finale_games());
        let mut heats = Self { generation: last.number, ..Self::default() };
        if rules.is_exact() {
            // The champion, and then others from all over the front.
            let (best, front) = best_of(plan, contenders);
            let (first, games) = (front.compromise(), room.max(1));
            let others =
                front.thinned(games as usize / 2).into_iter().filter(|at| Some(*at) != first);
            let others = Vec::from_iter(others.map(|at| entrant(best[at], 1)));
            heats.entrants.extend(first.map(|at| entrant(best[at], games - others.len() as u64)));
            heats.entrants.extend(others);
            return Self { is_exact: true, start_score, ..heats };
        }
        let start = u64::from(plan.start.is_some() && room >= 2);
        let each = u64::from(rules.sizes.test_games).min(room / (1 + start));
        let affordable = (TEST_SHARE * room as f64 / each.max(1) as f64) as u64;
        let places = affordable.saturating_sub(start).max(1);
        let places = if plan.goals.has_front() { places } else { places.min(2) };
        let mut entrants = Vec::from_iter(contenders);
        if plan.goals.has_front() && each > 0 {
            let (best, front) = best_of(plan, contenders);
            let kept = front.thinned((ENTRANTS_PER_PLACE * places as f64) as usize);
            entrants = kept.into_iter().map(|at| best[at]).collect();
        }
        let left = room - (places.min(entrants.len() as u64) + start) * each;
        let games = (left / entrants.len().max(1) as u64).min(plan.validation.most());
        // One game has no standard error.
        let games = if games < 2 { 0 } else { games };
        heats.entrants = entrants.into_iter().map(|member| entrant(member, games)).collect();
        (heats.places, heats.test_games) = (places as u32, each as u32);
        heats.tests_start = start > 0;
        heats.advance(plan);
        heats
    }

    fn all(&self) -> impl Iterator<Item = &Finalist> {
        self.entrants.iter().chain(&self.tested)
    }

    pub(super) fn is_over(&self) -> bool {
        self.all().all(|finalist| finalist.sheet.is_complete())
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.all().map(|finalist| finalist.sheet.scores().len() as u64).sum()
    }

    /// Whether any that seemed to have no noise has had other scores, or none.
    pub(super) fn has_found_noise(&self, plan: &Plan) -> bool {
        let differs = |entrant: &Finalist| {
            let (mut games, trained) = (entrant.sheet.outcomes(), estimates(plan, entrant));
            games.any(|(fitness, scores)| plan.goals.losses(fitness, scores) != trained)
        };
        self.is_exact && self.is_over() && self.entrants.iter().any(differs)
    }

    pub(super) fn entries(&mut self) -> impl Iterator<Item = Entry<'_>> {
        let (generation, first_test) = (self.generation, self.entrants.len());
        let stage = if self.is_exact { Stage::REPEATS } else { Stage::Playoff };
        let all = self.entrants.iter_mut().chain(&mut self.tested).enumerate();
        all.map(move |(finalist, entry)| {
            let stage = if finalist < first_test { stage } else { Stage::Test };
            (Purpose::Playoff { generation, finalist }, stage, entry)
        })
    }

    /// Begins the test, once the playoff is complete.
    pub(super) fn advance(&mut self, plan: &Plan) {
        if self.is_exact || !self.tested.is_empty() || !self.is_over() {
            return;
        }
        let games = self.test_games.into();
        self.tested = self.finalists(plan).iter().map(|member| entrant(member, games)).collect();
        self.places = self.tested.len() as u32;
        let is_other = |start: &Vec<f64>| self.tested.iter().all(|f| f.candidate.weights != *start);
        let start = plan.start.clone().filter(|start| self.tests_start && is_other(start));
        self.tested
            .extend(start.map(|weights| entrant(&Member { weights, ..Member::default() }, games)));
    }

    /// Those that the playoff sends to the test. Only those that failed the fewest games can go, unless
    /// the others may have been unlucky.
    fn finalists(&self, plan: &Plan) -> Vec<Member> {
        let failures = |entrant: &Finalist| entrant.sheet.failures() as u32;
        let fewest = self.entrants.iter().map(failures).min().unwrap_or(0);
        let is_sound = |e: &&Finalist| !is_beyond_chance(failures(e), fewest);
        let sound = self.entrants.iter().filter(is_sound);
        let (members, pooled): (Vec<_>, Vec<_>) = sound
            .filter_map(|entrant| Some((member(entrant), self.pooled(plan, entrant)?)))
            .unzip();
        let playoff_games = self.entrants.first().map_or(0, |entrant| entrant.sheet.games());
        if members.is_empty() || (playoff_games == 0 && !plan.goals.has_front()) {
            return self.entrants.iter().take(self.places as usize).map(member).collect();
        }
        let test_games = f64::from(self.test_games.max(1));
        let error = (1.0 / (playoff_games as f64 + test_games) + 1.0 / test_games).sqrt();
        let guarded = |margin: f64| {
            let guard = |(member, mut losses): (&Member, Vec<f64>)| {
                let limits = losses.iter_mut().zip(plan.goals.deviations(member));
                let limits = limits.skip(plan.goals.objectives);
                limits.for_each(|(excess, deviation)| *excess += margin * error * deviation);
                losses
            };
            Vec::from_iter(members.iter().zip(pooled.clone()).map(guard))
        };
        let losses = guarded(MARGIN);
        let mut chosen = best(&plan.goals, &losses);
        if plan.goals.has_front() && keeps_limits(&plan.goals, &losses[chosen[0]]) {
            let most = if self.test_games > 0 { self.places as usize } else { chosen.len() };
            let front = Front::new(&plan.goals, chosen.iter().map(|at| &losses[*at][..]));
            chosen = front.thinned(most).into_iter().map(|at| chosen[at]).collect();
        } else if self.places > 1 {
            chosen.extend(best(&plan.goals, &guarded(RESERVES_MARGIN)));
            chosen.dedup();
        }
        chosen.into_iter().map(|at| members[at].clone()).collect()
    }

    /// An entrant's losses in the playoff, with the search's estimates, which count as much as a test.
    fn pooled(&self, plan: &Plan, entrant: &Finalist) -> Option<Vec<f64>> {
        let (played, estimated) =
            (plan.goals.losses_of(&member(entrant))?, estimates(plan, entrant)?);
        let games = entrant.sheet.games() as f64;
        let share = games / (games + f64::from(self.test_games.max(1)));
        Some(played.iter().zip(estimated).map(|(a, b)| share * a + (1.0 - share) * b).collect())
    }

    /// The answer, once it is over. Games that failed are left out of the scores.
    pub(super) fn champion(&self, plan: &Plan, contenders: &[Member]) -> Option<Champion> {
        if self.is_exact {
            let champion = answer(plan, contenders)?;
            let repeats = &self.entrants.first()?.sheet;
            let score = |mean| Some(Score::of_finite(&[mean], 0)).filter(|score| score.games > 0);
            let start = self.start_score.and_then(score);
            let own = champion.validation?.mean;
            return Some(Champion {
                test: Some(Score { mean: own, ..repeats.finite_score() }),
                start,
                gain: start.and_then(|start| score(own - start.mean)),
                ..tested(plan, champion, repeats, Stage::REPEATS)
            });
        }
        let finalists = Vec::from_iter(self.tested.iter().take(self.places as usize).map(member));
        let champion = answer(plan, &finalists)?;
        let sheet_of = |weights: &[f64]| {
            self.tested.iter().find(|one| one.candidate.weights == weights).map(|one| &one.sheet)
        };
        let (own, start) = (sheet_of(&champion.weights)?, plan.start.as_deref().and_then(sheet_of));
        let played = |score: &Score| score.games > 0;
        Some(Champion {
            start: start.map(Sheet::finite_score).filter(played),
            gain: start
                .map(|start| Score::of_difference(own.scores(), start.scores()))
                .filter(played),
            ..tested(plan, champion, own, Stage::Test)
        })
    }

    /// Whether the budget left it no games, as when the repeats that found noise were the last.
    pub(super) fn has_no_test(&self) -> bool {
        !self.is_exact && self.test_games == 0
    }

    /// The answer of repeats that found noise, with those for its test.
    pub(super) fn refuted(&self, plan: &Plan, contenders: &[Member]) -> Option<Champion> {
        let champion = Champion { found_noise_late: true, ..answer(plan, contenders)? };
        Some(tested(plan, champion, &self.entrants.first()?.sheet, Stage::REPEATS))
    }

    /// `sizes`, with the games that it really plays, and what its repeats have shown.
    pub(super) fn resize(&self, sizes: Sizes) -> Sizes {
        let games = self.entrants.first().map_or(0, |entrant| entrant.sheet.games() as u32);
        match self.is_exact {
            true if self.is_over() => Sizes { noisy: Some(false), test_games: games, ..sizes },
            true => sizes,
            false => Sizes { playoff_games: games, test_games: self.test_games, ..sizes },
        }
    }
}

fn tested(plan: &Plan, champion: Champion, sheet: &Sheet, stage: Stage) -> Champion {
    Champion {
        validation: None,
        test: Some(sheet.finite_score()),
        test_instances: (0..sheet.games()).map(|game| plan.instance(stage, game)).collect(),
        test_scores: sheet.scores().to_vec(),
        ..champion
    }
}
