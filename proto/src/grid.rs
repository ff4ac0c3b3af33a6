//! The values of a gene that is an integer or has a step.

use crate::Gene;

/// The values `(first + k × step) / scale` up to `highest`. Where it can, `scale` is the power of ten
/// that makes the others whole, so that three steps of 0.1 are exactly 0.3.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    first: f64,
    step: f64,
    scale: f64,
    lowest: f64,
    highest: f64,
}

impl Gene {
    /// Its values, unless it has every one in its range.
    pub fn grid(&self) -> Option<Grid> {
        let (lowest, highest) = (self.min, self.max);
        if self.step <= 0.0 {
            return self.integer.then_some(Grid {
                first: 0.0,
                step: 1.0,
                scale: 1.0,
                lowest,
                highest,
            });
        }
        let scaled = |scale: f64| [self.min, self.step].map(|value| (value * scale).round());
        let is_exact =
            |scale: &f64| scaled(*scale).map(|value| value / scale) == [self.min, self.step];
        let scale =
            std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(16).find(is_exact);
        let ([first, step], scale) = scale.map_or(([self.min, self.step], 1.0), |s| (scaled(s), s));
        let steps = ((self.max - self.min) / self.step + 1e-9).floor();
        let highest = ((first + steps * step) / scale).min(highest);
        Some(Grid { first, step, scale, lowest, highest })
    }
}

impl Grid {
    /// The distance between its values.
    pub fn step(self) -> f64 {
        self.step / self.scale
    }

    /// Its value nearest to `value`.
    pub fn nearest(self, value: f64) -> f64 {
        let steps = ((value * self.scale - self.first) / self.step).round();
        // Adding zero turns -0 into 0.
        ((self.first + steps * self.step) / self.scale + 0.0).max(self.lowest).min(self.highest)
    }
}
