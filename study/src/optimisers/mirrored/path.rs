//! Telling a steady pull from noise, like the evolution path of CMA-ES.

/// A fading sum of signed values for each gene, with the variance that it would have by chance.
#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Path {
    #[prost(double, repeated, tag = "1")]
    sums: Vec<f64>,
    #[prost(double, repeated, tag = "2")]
    variances: Vec<f64>,
}

/// A χ² statistic.
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    pub(super) squared: f64,
    pub(super) freedom: f64,
}

impl Path {
    /// Multiplies the sums by `kept`, and adds `value` times each gene's sign.
    pub(super) fn add(&mut self, kept: f64, value: f64, signs: impl ExactSizeIterator<Item = f64>) {
        self.sums.resize(signs.len(), 0.0);
        self.variances.resize(signs.len(), 0.0);
        for ((sum, variance), sign) in self.sums.iter_mut().zip(&mut self.variances).zip(signs) {
            *sum = kept * *sum + sign * value;
            *variance = kept * kept * *variance + sign * sign * value * value;
        }
    }

    /// Over the genes that `count`, and that have had a value.
    pub(super) fn length(&self, count: impl Fn(usize) -> bool) -> Length {
        let mut length = Length { squared: 0.0, freedom: 0.0 };
        for (gene, (sum, variance)) in self.sums.iter().zip(&self.variances).enumerate() {
            if variance.is_normal() && count(gene) {
                length.squared += sum * sum / variance;
                length.freedom += 1.0;
            }
        }
        length
    }
}

impl Length {
    /// The standard deviations by which it is longer than by chance.
    pub(super) fn excess(self) -> f64 {
        (self.squared - self.freedom) / (2.0 * self.freedom.max(1.0)).sqrt()
    }
}

/// 1, -1 or 0.
pub(super) fn sign(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}
