//! Output warping: a shifted Box-Cox transform (1964) of the losses, chosen by likelihood. It tames
//! outliers, and undoes a root or a square. The bounds, and the steps of the search, are ours.

/// A loss this many times further from the best than the median counts as no further.
const FURTHEST: f64 = 1e9;

/// The gain in log-likelihood that a transform needs over the identity.
const MARGIN: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(crate) struct Warp {
    /// The lowest loss, and how far above it the median is.
    #[prost(double, tag = "1")]
    best: f64,
    #[prost(double, tag = "2")]
    unit: f64,
    /// How many units the transform's origin is below the lowest loss.
    #[prost(double, tag = "3")]
    shift: f64,
    /// Box and Cox's λ - 1, so that the default changes nothing.
    #[prost(double, tag = "4")]
    bend: f64,
}

impl Warp {
    /// The affine warp for `losses`, unless they are all alike.
    pub(crate) fn affine(losses: &[f64]) -> Option<Self> {
        let mut sorted = losses.to_vec();
        sorted.sort_by(f64::total_cmp);
        let best = *sorted.first()?;
        let unit =
            sorted[sorted.len() / 2..].iter().map(|loss| loss - best).find(|unit| *unit > 0.0)?;
        unit.is_normal().then_some(Self { best, unit, shift: 1.0, bend: 0.0 })
    }

    /// A loss warped so that the median is 0, and the logarithm of the Jacobian there.
    pub(crate) fn apply(&self, loss: f64) -> (f64, f64) {
        let height = ((loss - self.best) / self.unit).min(FURTHEST);
        if self.bend == 0.0 {
            return (height - 1.0, 0.0);
        }
        // Below the lowest loss so far, the curve goes on as its tangent.
        let below = height.min(0.0);
        let power = self.bend + 1.0;
        let log = libm::log((height - below + self.shift) / (1.0 + self.shift));
        let curve = if power == 0.0 { log } else { libm::expm1(power * log) / power };
        let line = if below < 0.0 { below * libm::exp(self.bend * log) } else { 0.0 };
        (curve * (1.0 + self.shift) + line, self.bend * log)
    }

    /// The loss that [`apply`](Self::apply) would give this value for.
    pub(crate) fn invert(&self, value: f64) -> f64 {
        let (power, reach) = (self.bend + 1.0, 1.0 + self.shift);
        let lowest = self.apply(self.best);
        let height = match value / reach {
            _ if self.bend == 0.0 => value + 1.0,
            _ if value < lowest.0 => (value - lowest.0) * libm::exp(-lowest.1),
            curve if power == 0.0 => reach * libm::exp(curve) - self.shift,
            curve => reach * libm::exp(libm::log1p(power * curve) / power) - self.shift,
        };
        self.best + self.unit * height.min(FURTHEST)
    }

    /// The likeliest warp that a short pattern search finds from this affine one and the `last`.
    pub(crate) fn refine(self, last: Self, likelihood: impl Fn(&Self) -> f64) -> Self {
        let with = |shift: f64, bend: f64| Self {
            shift: shift.clamp(1e-2, 1e2),
            bend: bend.clamp(-1.0, 5.0),
            ..self
        };
        let mut best = (likelihood(&self) + MARGIN, self);
        let consider = |best: &mut (f64, Self), warp: Self| {
            let likelihood = likelihood(&warp);
            (likelihood > best.0).then(|| *best = (likelihood, warp)).is_some()
        };
        let same_floor = (self.best - last.best + last.shift * last.unit) / self.unit;
        for (shift, bend) in
            [(last.shift, last.bend), (same_floor, last.bend), (0.3, -0.3), (1.0, 0.5)]
        {
            consider(&mut best, with(shift, bend));
        }
        if best.1.bend == 0.0 {
            return best.1;
        }
        // A larger shift straightens the curve and a stronger bend makes up for it, so both also move.
        for stride in [0.4, 0.1, 0.02] {
            for (along_shift, along_bend) in [(1.0, 0.0), (0.0, 1.0), (1.0, 0.6)] {
                let Self { shift, bend, .. } = best.1;
                let along_bend = along_bend * (bend + 0.1f64.copysign(bend));
                let moved =
                    |by: f64| with(shift * (1.0 + by * along_shift), bend + by * along_bend);
                let _ = consider(&mut best, moved(stride)) || consider(&mut best, moved(-stride));
            }
        }
        best.1
    }
}
