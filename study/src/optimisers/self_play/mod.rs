//! The `self-play` preset: [mirrored pairs](super::mirrored) whose two children play each other. Its
//! champion is chosen by a [`Tournament`].
//!
//! A pair takes one task, where a score against a fixed opponent takes two, and its match stays even
//! as both players improve. The children of a survey play the leader. Now and then the leader plays the
//! job's start, which shows how far it has come and teaches the search nothing.

mod sizing;
#[cfg(test)]
mod tests;

use genitor_proto::{Generation, Score};

pub(super) use self::sizing::Sizing;
use super::lineup::{Cohort, Lineup, Role};
use super::mirrored::Mirrored;
use crate::evolution::{
    Chromosome, Evidence, Optimiser, Plan, Rules, Sheet, Turn, open, summarise_search,
};
use crate::presets::Preset;
use crate::seeds::{Stream, derive, generator};
use crate::tournament::Tournament;

pub(crate) const PRESET: Preset = Preset {
    name: "self-play",
    about: "Mirrored pairs that play each other, for a job of matches",
    mutation: Some(1e-9..=1.0),
    given_sizes: None,
    open: open::<SelfPlay, Tournament>,
};

/// If the job has fixed opponents, one pair in this many plays one of them, and not each other. That
/// is half of the pairs' games. A judgement.
const PAIRS_PER_OPPONENT: u64 = 3;

/// The fixed opponent that the pair with this number plays, if it plays one.
pub(super) fn fixed_opponent(plan: &Plan, pair: u64, children_left: u64) -> Option<&[f64]> {
    let is_due = pair.is_multiple_of(PAIRS_PER_OPPONENT) && children_left >= 2;
    let place = (pair / PAIRS_PER_OPPONENT).checked_rem(plan.opponents.len() as u64)?;
    is_due.then(|| &plan.opponents[place as usize].weights[..])
}

#[derive(Clone, PartialEq, prost::Message)]
struct SelfPlay {
    #[prost(message, optional, tag = "1")]
    search: Option<Mirrored>,
    /// Each of its members is a child's weights and then its opponent's.
    #[prost(message, required, tag = "3")]
    lineup: Lineup,
    /// Of the leaders against the start, and the games that had been given out when they last met.
    #[prost(message, required, tag = "4")]
    evidence: Evidence,
    #[prost(uint64, tag = "5")]
    last_duel: u64,
    /// The children folded into this generation so far, best first.
    #[prost(message, repeated, tag = "6")]
    members: Vec<Chromosome>,
    #[prost(uint64, required, tag = "2")]
    generations: u64,
    #[prost(uint64, tag = "7")]
    pairs: u64,
}

impl SelfPlay {
    fn sizing<'a>(&self, plan: &'a Plan) -> Sizing<'a> {
        Sizing::new(plan, self.lineup.games_spent)
    }

    fn next_cohort(&mut self, plan: &Plan, turn: Turn) -> Option<Cohort> {
        let (sizing, given) = (self.sizing(plan), self.lineup.games_given);
        let pace = sizing.pace(turn.games_left / u64::from(sizing.games()));
        let search = self.search.as_mut()?;
        let start = plan.start.as_deref()?;
        let facing = |players: &[Vec<f64>], opponent: &[f64]| {
            players.iter().map(|player| [player, opponent].concat()).collect()
        };
        let leader = || search.leader(plan, pace);
        if given - self.last_duel >= sizing.between_duels(given, &self.evidence)
            && leader() != start
        {
            self.last_duel = given;
            return Some(Cohort::new(Role::Duel, facing(&[leader()], start)));
        }
        let mut random = generator(plan.seed, Stream::Design, turn.birth);
        let (players, design) = search.design(plan, pace, &mut random);
        let cohort = if players.len() == 1 {
            // There is nothing to compare.
            Cohort::new(Role::Retired, facing(&players, start))
        } else if design.is_survey() {
            Cohort::new(Role::Search, facing(&players[1..], &players[0]))
        } else {
            self.pairs += 1;
            match fixed_opponent(plan, self.pairs, pace.children_left) {
                Some(opponent) => Cohort::new(Role::Search, facing(&players, opponent)),
                None => Cohort::new(Role::Match, facing(&players[..1], &players[1])),
            }
        };
        Some(cohort.designed(design))
    }

    fn learn(&mut self, plan: &Plan, role: Role, cohort: Cohort) {
        let pace = self.sizing(plan).pace(0);
        let (Some(search), Some(design)) = (&mut self.search, cohort.design) else { return };
        // The lineup's losses are shares with their signs turned. These are 0 for an even match.
        let mut losses: Vec<f64> = cohort.losses.iter().map(|loss| 0.5 + loss).collect();
        match role {
            // Nothing shows which of the two a failure was due to.
            Role::Match => losses.push(if losses[0].is_finite() { -losses[0] } else { losses[0] }),
            // A pair's losses differ by twice what either loses to the other.
            _ if design.is_survey() => {
                losses = [0.0].into_iter().chain(losses.iter().map(|loss| 2.0 * loss)).collect();
            }
            Role::Search => {}
            _ => return,
        }
        search.learn(plan, pace, *design, &losses);
    }
}

impl Optimiser for SelfPlay {
    fn begin(&mut self, plan: &Plan) {
        self.search = Some(Mirrored::new(plan, None, None, self.sizing(plan).pace(0)));
    }

    fn has_begun(&self) -> bool {
        self.search.is_some()
    }

    fn rules(&self, plan: &Plan, budget: Option<u64>) -> Rules {
        self.sizing(plan).rules(budget)
    }

    fn breed(&mut self, plan: &Plan, turn: Turn) -> Option<Chromosome> {
        let sizing = self.sizing(plan);
        let games = u64::from(sizing.games());
        if turn.in_play >= sizing.window() || turn.games_left < games {
            return None;
        }
        if !self.lineup.is_open() {
            let cohort = self.next_cohort(plan, turn)?;
            self.lineup.open(cohort, turn.birth, games);
        }
        let mut point = self.lineup.next_player(games);
        let opponent = point.split_off(point.len() / 2);
        // A cohort shares its side of the board too, which is drawn by lot.
        let lot = derive(plan.seed, Stream::Sides, self.lineup.first_game(turn.birth));
        let sheet = Sheet::against(opponent, lot % 2 == 1);
        Some(Chromosome { generation: self.generations + 1, point, sheet, ..Chromosome::default() })
    }

    fn first_game(&self, _: &Plan, child: &Chromosome) -> u64 {
        self.lineup.first_game(child.number)
    }

    fn fold(&mut self, plan: &Plan, child: Chromosome) -> Option<Generation> {
        match self.lineup.fold(plan, &child) {
            (Role::Duel, ..) => {
                self.evidence.add_matches(child.sheet.scores(), self.lineup.games_spent)
            }
            (role, _, Some(cohort)) => self.learn(plan, role, cohort),
            _ => {}
        }
        child.join(plan, &mut self.members);
        let is_complete = self.members.len() >= self.sizing(plan).population() as usize;
        is_complete.then(|| self.cut_short(plan))?
    }

    fn cut_short(&mut self, plan: &Plan) -> Option<Generation> {
        let search = self.search.as_ref().filter(|_| !self.members.is_empty())?;
        let outline = Generation {
            validation: self.evidence.lead().map(Score::as_share),
            ..search.outline(plan, self.sizing(plan).pace(0))
        };
        self.generations += 1;
        Some(summarise_search(plan, self.generations, &std::mem::take(&mut self.members), outline))
    }

    fn evidence(&self) -> Option<Evidence> {
        Some(self.evidence)
    }
}
