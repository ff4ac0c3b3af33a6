//! What the endings of the visible pieces are worth.

use super::game::Bag;
use super::outlook::Outlook;
use super::residuals::State;
use crate::Gene;
use crate::tetromino::Piece;

/// The endings that one choice keeps open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Endings {
    bag: Bag,
    outlook: Outlook,
    /// The sums of their safeties to the powers 2 and 8: the sound ones, and the very safe ones.
    choices: [f64; 2],
    /// The most that one of them is worth by itself.
    best: f64,
}

impl Endings {
    pub(super) fn none(bag: Bag) -> Self {
        Self { bag, outlook: Outlook::default(), choices: [0.0; 2], best: f64::MIN }
    }
}

/// The genes, as a valuation of endings.
#[derive(Clone, Debug)]
pub(super) struct Worth {
    safety: [f64; 3],
    choices: [f64; 2],
    /// By state.
    alone: Vec<f64>,
}

impl Worth {
    pub(super) fn genes() -> Vec<Gene> {
        let safety = |name, help| Gene::new(name, 0.0, 1.0).help(help);
        let choice = |name, help| Gene::new(name, 0.0, 0.2).help(help);
        let small = |name, help| Gene::new(name, -0.02, 0.02).help(help);
        vec![
            safety("safety_0", "safety of the safest ending"),
            safety("safety_1", "mean of the best safety after one more piece"),
            safety("safety_2", "mean of the best safety after two more pieces"),
            choice("sound_endings", "log of the sum of the endings' safeties squared"),
            choice("safe_endings", "the same with their eighth powers"),
            small("kinds", "kinds of piece that can continue the ending"),
            small("hold_i", "the ending holds I"),
            small("hold_o", "the ending holds O"),
            small("hold_t", "the ending holds T"),
            small("hold_sz", "the ending holds S or Z"),
            small("hold_jl", "the ending holds J or L"),
        ]
    }

    pub(super) fn new(weights: &[f64]) -> Self {
        let &[now, one, two, sound, safe, kinds, i, o, t, sz, jl] = weights else {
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
        Self { safety: [now, one, two], choices: [sound, safe], alone }
    }

    #[inline]
    pub(super) fn add(&self, endings: &mut Endings, ending: State) {
        let outlook = Outlook::of(endings.bag, ending);
        endings.outlook.include(outlook);
        let squared = outlook.now() * outlook.now();
        endings.choices[0] += squared;
        endings.choices[1] += (squared * squared) * (squared * squared);
        endings.best = endings.best.max(self.alone[ending.index()]);
    }

    pub(super) fn of(&self, endings: &Endings) -> f64 {
        let safety = endings.outlook.means(endings.bag).into_iter().zip(self.safety);
        let choices =
            endings.choices.map(|sum| libm::log(sum + 0.01)).into_iter().zip(self.choices);
        safety.chain(choices).fold(endings.best, |sum, (feature, weight)| sum + feature * weight)
    }

    /// The worth of one ending, with no other kept open.
    pub(super) fn of_one(&self, bag: Bag, ending: State) -> f64 {
        let mut endings = Endings::none(bag);
        self.add(&mut endings, ending);
        self.of(&endings)
    }
}
