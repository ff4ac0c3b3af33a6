//! What the endings of the visible pieces are worth.

use super::game::Bag;
use super::outlook::{Breadth, Outlook};
use super::residuals::State;
use crate::Gene;
use crate::tetromino::Piece;

/// The endings that one choice keeps open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Endings {
    bag: Bag,
    outlook: Outlook,
    /// The next move must be made with only one more piece in sight, so the endings come in a
    /// group for each. This is the breadth of the group that is being added.
    group: Breadth,
    /// For each piece, the breadth of the best group so far.
    widest: Breadth,
    /// The most that one of them is worth by itself.
    best: f64,
}

impl Endings {
    pub(super) fn none(bag: Bag) -> Self {
        let (outlook, group, widest) = Default::default();
        Self { bag, outlook, group, widest, best: f64::MIN }
    }

    pub(super) fn close_group(&mut self) {
        self.widest.widen(&std::mem::take(&mut self.group));
    }
}

/// The genes, as a valuation of endings.
#[derive(Clone, Debug)]
pub(super) struct Worth {
    safety: [f64; 3],
    breadth: f64,
    /// By state.
    alone: Vec<f64>,
}

impl Worth {
    pub(super) fn genes() -> Vec<Gene> {
        let safety = |name, help| Gene::new(name, 0.0, 1.0).help(help);
        let small = |name, help| Gene::new(name, -0.02, 0.02).help(help);
        vec![
            safety("safety_0", "safety of the safest ending"),
            safety("safety_1", "mean of the best safety after one more piece"),
            safety("safety_2", "mean of the best safety after two more pieces"),
            Gene::new("breadth", 0.0, 0.2).help("log of the safe ways on after one more piece"),
            small("kinds", "kinds of piece that can continue the ending"),
            small("hold_i", "the ending holds I"),
            small("hold_o", "the ending holds O"),
            small("hold_t", "the ending holds T"),
            small("hold_sz", "the ending holds S or Z"),
            small("hold_jl", "the ending holds J or L"),
        ]
    }

    pub(super) fn new(weights: &[f64]) -> Self {
        let &[now, one, two, breadth, kinds, i, o, t, sz, jl] = weights else {
            unreachable!("there is one weight for each gene");
        };
        let alone = |state: State| {
            let held = match state.hold() {
                Piece::I => i,
                Piece::O => o,
                Piece::T => t,
                Piece::S | Piece::Z => sz,
                Piece::J | Piece::L => jl,
            };
            kinds * state.residual().kinds() as f64 + held
        };
        let alone = State::all().map(alone).collect();
        Self { safety: [now, one, two], breadth, alone }
    }

    #[inline]
    pub(super) fn add(&self, endings: &mut Endings, ending: State) {
        endings.outlook.include(Outlook::of(endings.bag, ending));
        endings.group.add(Breadth::of(endings.bag, ending));
        endings.best = endings.best.max(self.alone[ending.index()]);
    }

    pub(super) fn of(&self, endings: &Endings) -> f64 {
        let safety = endings.outlook.means(endings.bag).into_iter().zip(self.safety);
        let rest = endings.best + self.breadth * endings.widest.mean_log(endings.bag);
        safety.fold(rest, |sum, (feature, weight)| sum + feature * weight)
    }

    /// The worth of one ending, with no other kept open.
    pub(super) fn of_one(&self, bag: Bag, ending: State) -> f64 {
        let mut endings = Endings::none(bag);
        self.add(&mut endings, ending);
        endings.close_group();
        self.of(&endings)
    }
}
