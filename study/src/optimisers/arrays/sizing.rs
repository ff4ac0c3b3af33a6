//! The sizes of an `arrays` job, unless it gives them. They are those of `hybrid` under noise or, with
//! matches, those of `self-play`.

use crate::evolution::{Plan, Rules};
use crate::optimisers::duels::Duels;
use crate::optimisers::mirrored::Pace;
use crate::optimisers::{hybrid, self_play};

/// The single genes' share of the children is by the roots of how many weights each search has, within
/// these. A judgement: a gene that someone has named matters more than a cell of a table.
const SHARES_OF_SINGLES: [f64; 2] = [0.1, 0.5];

#[derive(Clone, Copy, Debug)]
pub(super) struct Sizing<'a> {
    plan: &'a Plan,
    /// The games that children have played.
    spent: u64,
    is_noisy: bool,
}

impl<'a> Sizing<'a> {
    pub(super) fn new(plan: &'a Plan, spent: u64, is_noisy: bool) -> Self {
        Self { plan, spent, is_noisy }
    }

    fn alone(self) -> hybrid::Sizing<'a> {
        hybrid::Sizing::new(self.plan, self.spent)
    }

    fn in_matches(self) -> Option<self_play::Sizing<'a>> {
        self.plan.has_matches.then(|| self_play::Sizing::new(self.plan, self.spent))
    }

    pub(super) fn rules(self, budget: Option<u64>) -> Rules {
        if let Some(sizing) = self.in_matches() {
            return sizing.rules(budget);
        }
        let mut rules = self.alone().rules_for_pairs(budget);
        if !self.is_noisy {
            let sizes = &mut rules.sizes;
            (sizes.validation_games, sizes.playoff_games, sizes.test_games) = (0, 0, 1);
            sizes.noisy = Some(false);
        }
        self.alone().rules(Some(rules), false, budget)
    }

    /// The games that each child plays.
    pub(super) fn games(self) -> u32 {
        self.alone().games()
    }

    pub(super) fn window(self) -> usize {
        self.alone().window()
    }

    pub(super) fn population(self) -> u32 {
        self.rules(None).sizes.population
    }

    /// Whether the leader is to meet the start, when children have been `given` so many games.
    pub(super) fn is_duel_due(self, duels: &Duels, given: u64) -> bool {
        match self.in_matches() {
            Some(sizing) => {
                duels.games_since(given) >= sizing.between_duels(given, &duels.evidence)
            }
            None => self.is_noisy && duels.is_due(self.plan, self.rules(None).sizes, given),
        }
    }

    /// That of the arrays' search.
    pub(super) fn pace(self, children_left: u64) -> Pace {
        self.share_of_pace(1.0 - self.share_of_singles(), children_left)
    }

    pub(super) fn pace_of_singles(self, children_left: u64) -> Pace {
        self.share_of_pace(self.share_of_singles(), children_left)
    }

    /// The children that the single genes get for each that the arrays do.
    pub(super) fn singles_per_child(self) -> f64 {
        self.share_of_singles() / (1.0 - self.share_of_singles())
    }

    fn share_of_pace(self, share: f64, children_left: u64) -> Pace {
        let whole = self
            .in_matches()
            .map_or_else(|| self.alone().pace(children_left), |sizing| sizing.pace(children_left));
        let window = (whole.window as f64 * share).ceil() as usize;
        Pace { pairs: (whole.pairs * share).max(1.0), window, ..whole }
    }

    fn share_of_singles(self) -> f64 {
        let [least, most] = SHARES_OF_SINGLES;
        match [self.plan.space.axes().len(), self.plan.space.numbers_in_arrays()] {
            [0, _] => 0.0,
            [_, 0] => 1.0,
            [singles, numbers] => {
                (1.0 / (1.0 + (numbers as f64 / singles as f64).sqrt())).clamp(least, most)
            }
        }
    }
}
