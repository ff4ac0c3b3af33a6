//! From the points that breeding moves to the weights that workers play.
//!
//! A point has one coordinate for each gene that is not fixed. The adaptive GA's coordinates run
//! from 0 to 1 over the gene's range, and reflect at both ends, so a mutation never piles up on a
//! bound. The classic GA's coordinates are the values themselves.

use genitor_proto::Gene;

#[derive(Debug)]
pub(super) struct Space {
    genes: Vec<Gene>,
    free: Vec<Axis>,
}

/// A gene that is not fixed.
#[derive(Debug)]
pub(super) struct Axis {
    place: usize,
    gene: Gene,
    /// The ends of the range, after the logarithm if it has one.
    low: f64,
    high: f64,
}

impl Space {
    pub(super) fn new(genes: &[Gene]) -> Self {
        let free = genes.iter().enumerate().filter(|(_, gene)| gene.min < gene.max);
        let free = free.map(|(place, gene)| Axis::new(place, gene.clone())).collect();
        Self { genes: genes.to_vec(), free }
    }

    pub(super) fn axes(&self) -> &[Axis] {
        &self.free
    }

    /// The weights at a point whose coordinates are shares of the ranges.
    pub(super) fn weights_at_shares(&self, point: &[f64]) -> Vec<f64> {
        self.fill(point, |gene| gene.min, Axis::value)
    }

    /// The weights at a point whose coordinates are values.
    pub(super) fn weights_at_values(&self, point: &[f64]) -> Vec<f64> {
        self.fill(point, |gene| gene.min, Axis::nearest)
    }

    /// One number for each free gene as one for every gene, with 0 for those that are fixed.
    pub(super) fn per_gene(&self, numbers: &[f64]) -> Vec<f64> {
        self.fill(numbers, |_| 0.0, |_, number| number)
    }

    /// The weights that the job starts from, if it gives them all.
    pub(super) fn start(&self) -> Option<Vec<f64>> {
        let point: Option<Vec<f64>> = self.free.iter().map(Axis::start).collect();
        point.map(|point| self.weights_at_values(&point))
    }

    fn fill(
        &self,
        point: &[f64],
        fixed: fn(&Gene) -> f64,
        free: fn(&Axis, f64) -> f64,
    ) -> Vec<f64> {
        let mut values: Vec<f64> = self.genes.iter().map(fixed).collect();
        for (axis, &coordinate) in self.free.iter().zip(point) {
            values[axis.place] = free(axis, coordinate);
        }
        values
    }
}

impl Axis {
    fn new(place: usize, gene: Gene) -> Self {
        // Half a step more at each end gives the first and last whole numbers their full share.
        let margin = if gene.integer { 0.5 } else { 0.0 };
        let scaled = |value| if gene.log_scale { libm::log(value) } else { value };
        Self { place, low: scaled(gene.min - margin), high: scaled(gene.max + margin), gene }
    }

    pub(super) fn start(&self) -> Option<f64> {
        self.gene.start
    }

    pub(super) fn is_integer(&self) -> bool {
        self.gene.integer
    }

    /// Where `value` lies in the range, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        let scaled = if self.gene.log_scale { libm::log(value) } else { value };
        (scaled - self.low) / (self.high - self.low).max(f64::MIN_POSITIVE)
    }

    /// How fast the value changes with the share, at `share`.
    pub(super) fn slope(&self, share: f64) -> f64 {
        (self.high - self.low) * if self.gene.log_scale { self.value(share) } else { 1.0 }
    }

    /// The allowed value nearest to `value`.
    pub(super) fn nearest(&self, value: f64) -> f64 {
        // Adding zero turns -0 into 0.
        let value = if self.gene.integer { value.round() + 0.0 } else { value };
        value.clamp(self.gene.min, self.gene.max)
    }

    fn value(&self, share: f64) -> f64 {
        let folded = share.abs() % 2.0;
        let reflected = if folded > 1.0 { 2.0 - folded } else { folded };
        let scaled = self.low + reflected * (self.high - self.low);
        self.nearest(if self.gene.log_scale { libm::exp(scaled) } else { scaled })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gene(min: f64, max: f64) -> Gene {
        Gene { min, max, ..Gene::default() }
    }

    #[test]
    fn shares_reflect_at_the_bounds_and_fixed_genes_keep_their_value() {
        let space = Space::new(&[gene(7.0, 7.0), gene(10.0, 20.0)]);
        for (share, value) in [(0.25, 12.5), (-0.25, 12.5), (1.25, 17.5), (2.25, 12.5)] {
            assert_eq!(space.weights_at_shares(&[share]), [7.0, value]);
        }
    }

    #[test]
    fn the_middle_of_a_log_scale_is_the_geometric_mean() {
        let space = Space::new(&[Gene { log_scale: true, ..gene(0.01, 100.0) }]);
        assert!((space.weights_at_shares(&[0.5])[0] - 1.0).abs() < 1e-12);
        assert!((space.axes()[0].share(10.0) - 0.75).abs() < 1e-12);
    }

    #[test]
    fn every_whole_number_gets_an_equal_share() {
        let space = Space::new(&[Gene { integer: true, ..gene(1.0, 3.0) }]);
        let values = [0.0, 0.33, 0.34, 0.66, 0.67, 1.0].map(|s| space.weights_at_shares(&[s])[0]);
        assert_eq!(values, [1.0, 1.0, 2.0, 2.0, 3.0, 3.0]);
    }
}
