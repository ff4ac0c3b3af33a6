//! Differences of scores in units of the noise, with heavy tails damped and the mean kept.
//!
//! A difference has two parts. Its *bulk* is what is left once it is taken relative to the hardness
//! of its games and clipped (Huber, 1964), and is far less noisy. Its *tail* is the rest. Where the
//! tail is only noise, as with run times, the bulk alone points to the best mean. Where it is not, as
//! with rare disasters, the tails pull steadily one way, and are let back in by James-Stein shrinkage.

use super::path::Path;

/// The share of the search's memory that the moments have. Tuned.
const MEMORY: f64 = 0.4;

/// The bulk is clipped at this many mean absolute differences. Tuned.
const CLIP: f64 = 7.0;

/// A survey's children lie further out, and are clipped this many times later. A judgement.
const SURVEY_CLIP: f64 = 2.0;

/// The standard deviations by which the tails' path may be long by chance. Tuned.
const TAIL_MARGIN: f64 = 1.2;

/// Moments are in units of `usual`, so that scores of any size can be squared.
#[derive(Clone, PartialEq, prost::Message)]
pub(in crate::optimisers) struct Differences {
    #[prost(double, tag = "1")]
    count: f64,
    /// The mean absolute difference, relative to hardness. Ties are left out, or where they are the
    /// rule, every other difference would be clipped to nothing.
    #[prost(double, tag = "2")]
    usual: f64,
    /// The mean of a difference's square, of its product with its bulk, and of its bulk's square.
    #[prost(double, tag = "3")]
    squares: f64,
    #[prost(double, tag = "4")]
    products: f64,
    #[prost(double, tag = "5")]
    bulk_squares: f64,
    #[prost(message, required, tag = "6")]
    tails: Path,
    /// The share of the tail that counts.
    #[prost(double, tag = "7")]
    tail_weight: f64,
    #[prost(message, required, tag = "8")]
    hardness: Hardness,
    #[prost(double, tag = "9")]
    untied: f64,
}

impl Differences {
    /// The usual half difference, in the scores' own units.
    pub(in crate::optimisers) fn usual(&self) -> f64 {
        self.usual
    }

    /// Takes in a pair whose first child has these `signs`, and returns by how much that did worse,
    /// with a variance of 1.
    pub(in crate::optimisers) fn learn(
        &mut self,
        losses: [f64; 2],
        signs: &[f64],
        memory: f64,
    ) -> f64 {
        let rate = 1.0 / (1.0 + MEMORY * memory.min(self.count));
        self.count += 1.0;
        self.hardness.learn(losses, rate);
        let raw = losses[0] / 2.0 - losses[1] / 2.0;
        let relative = self.hardness.relative(raw, &losses);
        let before = self.usual;
        if relative != 0.0 {
            self.untied += 1.0;
            self.usual += rate.max(1.0 / self.untied) * (relative.abs() - self.usual);
        }
        if self.usual == 0.0 {
            return 0.0;
        }
        let whole = raw / self.usual;
        let bulk = (relative / self.usual).clamp(-CLIP, CLIP);
        let rescaled = before / self.usual;
        let kept = (1.0 - rate) * rescaled;
        let old = kept * rescaled;
        self.squares = old * self.squares + rate * whole * whole;
        self.products = old * self.products + rate * whole * bulk;
        self.bulk_squares = old * self.bulk_squares + rate * bulk * bulk;
        self.tails.add(kept, whole - self.slope() * bulk, signs.iter().copied());
        let length = self.tails.length(|_| true);
        let by_chance = length.freedom + TAIL_MARGIN * (2.0 * length.freedom).sqrt();
        self.tail_weight =
            if length.squared > by_chance { 1.0 - by_chance / length.squared } else { 0.0 };
        self.blend(whole, bulk)
    }

    /// A difference within a survey that had these `losses`, in deviations. Until two scores have
    /// differed, any difference is infinite.
    pub(in crate::optimisers) fn in_deviations(&self, raw: f64, losses: &[f64]) -> f64 {
        if raw == 0.0 || self.usual == 0.0 {
            return if raw == 0.0 { 0.0 } else { raw * f64::INFINITY };
        }
        let most = SURVEY_CLIP * CLIP;
        let bulk = (self.hardness.relative(raw, losses) / self.usual).clamp(-most, most);
        let whole = (raw / self.usual).clamp(f64::MIN, f64::MAX);
        self.blend(whole, bulk) / std::f64::consts::SQRT_2
    }

    /// Of the regression of a difference on its bulk, whose residual is the tail.
    fn slope(&self) -> f64 {
        if self.bulk_squares.is_normal() { self.products / self.bulk_squares } else { 1.0 }
    }

    fn blend(&self, whole: f64, bulk: f64) -> f64 {
        let weight = self.tail_weight;
        let explained = self.slope() * self.products;
        let variance = explained + weight * weight * (self.squares - explained).max(0.0);
        let blended = (1.0 - weight) * self.slope() * bulk + weight * whole;
        // After very many ties the moments may have faded to nothing.
        if variance.is_normal() { blended / variance.sqrt() } else { bulk }
    }
}

/// Instances whose hardness multiplies every score, as that of a formula does a solver's time.
#[derive(Clone, PartialEq, prost::Message)]
struct Hardness {
    #[prost(double, tag = "1")]
    count: f64,
    /// The mean logarithms of a pair's level and of its difference.
    #[prost(double, tag = "2")]
    level: f64,
    #[prost(double, tag = "3")]
    difference: f64,
    /// The variance of that level, its covariance with the difference, and the part of the variance
    /// that the two children do not share.
    #[prost(double, tag = "4")]
    variance: f64,
    #[prost(double, tag = "5")]
    covariance: f64,
    #[prost(double, tag = "6")]
    unshared: f64,
    /// The share of pairs whose scores reach 0 or cross it, and so have no logarithm.
    #[prost(double, tag = "7")]
    crossing: f64,
}

impl Hardness {
    /// Judgements: the share of crossing pairs that rules it out, the pairs after which half of it is
    /// believed, and the logarithm of the most that it changes a difference by.
    const MOST_CROSSING: f64 = 0.01;
    const DOUBT: f64 = 10.0;
    const MOST_EFFECT: f64 = 5.0;

    fn learn(&mut self, [a, b]: [f64; 2], rate: f64) {
        let crosses = a == 0.0 || b == 0.0 || (a < 0.0) != (b < 0.0);
        self.crossing += rate * (f64::from(u8::from(crosses)) - self.crossing);
        if crosses || a == b {
            return;
        }
        let [log_a, log_b, difference] = [a, b, a - b].map(|value| libm::log(value.abs()));
        let level = (log_a + log_b) / 2.0;
        if self.count == 0.0 {
            self.level = level;
            self.difference = difference;
        }
        self.count += 1.0;
        let rate = rate.max(1.0 / self.count);
        let above = level - self.level;
        self.variance += rate * (above * above - self.variance);
        self.covariance += rate * (above * (difference - self.difference) - self.covariance);
        self.unshared += rate * ((log_a - level) * (log_a - level) - self.unshared);
        self.level += rate * above;
        self.difference += rate * (difference - self.difference);
    }

    /// What a difference on games that gave these `losses` would be on the usual ones.
    fn relative(&self, raw: f64, losses: &[f64]) -> f64 {
        if self.crossing > Self::MOST_CROSSING || self.unshared >= self.variance {
            return raw;
        }
        let shared = 1.0 - self.unshared / self.variance;
        let power = (self.covariance / self.variance).clamp(0.0, 1.0) * shared;
        let logs = losses.iter().map(|loss| libm::log(loss.abs())).filter(|log| log.is_finite());
        let (count, sum) = logs.fold((0.0, 0.0), |(count, sum), log| (count + 1.0, sum + log));
        let above = if count > 0.0 { sum / count - self.level } else { 0.0 };
        let effect = power * above * self.count / (self.count + Self::DOUBT);
        let factor = libm::exp(-effect.clamp(-Self::MOST_EFFECT, Self::MOST_EFFECT));
        (raw * factor).clamp(f64::MIN, f64::MAX)
    }
}
