//! From the points that breeding moves to the weights that workers play.
//!
//! A point has one coordinate for each single gene that is not fixed. A coordinate is either the value
//! itself, or a share: that runs from 0 to 1 over the gene's range, and reflects at both ends, so a
//! mutation never piles up on a bound.

use genitor_proto::{Gene, Grid, genes_in_use};

#[derive(Debug)]
pub(crate) struct Space {
    genes: Vec<Gene>,
    free: Vec<Axis>,
    /// The size of each array that is not fixed.
    free_arrays: Vec<usize>,
}

/// A single gene that is not fixed.
#[derive(Debug)]
pub(crate) struct Axis {
    /// Its place in the job.
    pub(crate) place: usize,
    pub(crate) gene: Gene,
    /// The ends of the range, after the logarithm if it has one.
    low: f64,
    high: f64,
    grid: Option<Grid>,
}

impl Space {
    pub(crate) fn new(genes: &[Gene]) -> Self {
        let free =
            genes.iter().enumerate().filter(|(_, gene)| gene.min < gene.max && !gene.is_array());
        let free = free.map(|(place, gene)| Axis::new(place, gene.clone())).collect();
        let arrays = genes.iter().filter(|gene| gene.min < gene.max && gene.is_array());
        Self { genes: genes.to_vec(), free, free_arrays: arrays.map(Gene::size).collect() }
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.free
    }

    pub(super) fn genes(&self) -> &[Gene] {
        &self.genes
    }

    /// The genes that are arrays, fixed or not, each with its place.
    pub(crate) fn arrays(&self) -> impl Iterator<Item = (usize, &Gene)> {
        self.genes.iter().enumerate().filter(|(_, gene)| gene.is_array())
    }

    /// How many genes are not fixed, with an array as one.
    pub(crate) fn free_genes(&self) -> usize {
        self.free.len() + self.free_arrays.len()
    }

    /// How many numbers the arrays that are not fixed have.
    pub(crate) fn numbers_in_arrays(&self) -> usize {
        self.free_arrays.iter().sum()
    }

    /// The weights at a point whose coordinates are shares of the ranges.
    pub(crate) fn weights_at_shares(&self, point: &[f64]) -> Vec<f64> {
        self.fill(point, unmoved, Axis::value)
    }

    /// The weights at a point whose coordinates are values.
    pub(crate) fn weights_at_values(&self, point: &[f64]) -> Vec<f64> {
        self.fill(point, unmoved, Axis::nearest)
    }

    /// One number for each free gene as one for every gene, with 0 for those that are fixed.
    pub(crate) fn per_gene(&self, numbers: &[f64]) -> Vec<f64> {
        self.fill(numbers, |_| 0.0, |_, number| number)
    }

    /// The weights that would be played for these.
    pub(crate) fn nearest(&self, weights: &[f64]) -> Vec<f64> {
        let point: Vec<f64> = self.free.iter().map(|axis| weights[axis.place]).collect();
        self.tidy(self.weights_at_values(&point))
    }

    pub(crate) fn has_conditions(&self) -> bool {
        self.genes.iter().any(|gene| !gene.when.is_empty())
    }

    /// Whether each gene is in use.
    pub(crate) fn in_use(&self, weights: &[f64]) -> Vec<bool> {
        genes_in_use(&self.genes, weights)
    }

    /// For each gene, the length of the longest chain of conditions that it hangs on.
    pub(crate) fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.genes.len()];
        loop {
            let below = |gene: &Gene| gene.when.iter().map(|c| depths[c.gene as usize] + 1).max();
            let now: Vec<usize> = self.genes.iter().map(|gene| below(gene).unwrap_or(0)).collect();
            if now == depths {
                return depths;
            }
            depths = now;
        }
    }

    /// Gives each gene that is not in use its lowest weight, so that equal tasks have equal weights.
    pub(crate) fn tidy(&self, mut weights: Vec<f64>) -> Vec<f64> {
        if self.has_conditions() {
            for (place, _) in self.in_use(&weights).iter().enumerate().filter(|(_, used)| !**used) {
                weights[place] = self.genes[place].min;
            }
        }
        weights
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
        let grid = gene.grid();
        let (step, max) =
            grid.map_or((0.0, gene.max), |grid| (grid.step(), grid.nearest(gene.max)));
        // Half a step more at each end gives the first and last values their full share.
        let (low, high) = (gene.min - step / 2.0, max + step / 2.0);
        let (low, high) = match gene.log_scale {
            true => (libm::log(low.max(gene.min / 2.0)), libm::log(high)),
            false => (low, high),
        };
        Self { place, low, high, grid, gene }
    }

    /// How many choices it has, or 0 if its values have an order.
    pub(crate) fn choices(&self) -> usize {
        self.gene.choices.len()
    }

    pub(crate) fn is_real(&self) -> bool {
        self.grid.is_none()
    }

    pub(crate) fn has_conditions(&self) -> bool {
        !self.gene.when.is_empty()
    }

    /// The distance between its values, unless it has every value in its range.
    pub(crate) fn step(&self) -> Option<f64> {
        self.grid.map(Grid::step)
    }

    /// The value after `value`, if it has steps and that is not the last.
    pub(crate) fn next(&self, value: f64) -> Option<f64> {
        let next = self.grid.map(|grid| grid.nearest(value + grid.step()));
        next.filter(|next| *next > value)
    }

    /// Where `value` lies in the range, from 0 to 1.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let scaled = if self.gene.log_scale { libm::log(value) } else { value };
        (scaled - self.low) / (self.high - self.low).max(f64::MIN_POSITIVE)
    }

    /// How fast the value changes with the share, at `share`.
    pub(crate) fn slope(&self, share: f64) -> f64 {
        (self.high - self.low) * if self.gene.log_scale { self.value(share) } else { 1.0 }
    }

    /// The allowed value nearest to `value`.
    pub(crate) fn nearest(&self, value: f64) -> f64 {
        self.grid.map_or(value.clamp(self.gene.min, self.gene.max), |grid| grid.nearest(value))
    }

    pub(crate) fn value(&self, share: f64) -> f64 {
        let scaled = self.low + reflect(share) * (self.high - self.low);
        self.nearest(if self.gene.log_scale { libm::exp(scaled) } else { scaled })
    }
}

/// The weight of a gene that is no axis. That of an array is its start, for its own search to replace.
fn unmoved(gene: &Gene) -> f64 {
    gene.start.filter(|_| gene.is_array()).unwrap_or(gene.min)
}

/// The share from 0 to 1 that `share` stands for.
pub(crate) fn reflect(share: f64) -> f64 {
    let folded = if share.abs() < 2.0 { share.abs() } else { share.abs() % 2.0 };
    if folded > 1.0 { 2.0 - folded } else { folded }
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
    fn steps_are_exact_decimals_and_stop_short_of_the_maximum() {
        let space = Space::new(&[Gene { step: 0.1, ..gene(-0.3, 0.35) }]);
        let axis = &space.axes()[0];
        let all: Vec<f64> =
            std::iter::successors(Some(axis.value(0.0)), |v| axis.next(*v)).collect();
        assert_eq!(all, [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]);
        assert_eq!([0.5, 1.0].map(|share| axis.value(share)), [0.0, 0.3]);
    }

    #[test]
    fn every_whole_number_gets_an_equal_share() {
        let space = Space::new(&[Gene { integer: true, ..gene(1.0, 3.0) }]);
        let values = [0.0, 0.33, 0.34, 0.66, 0.67, 1.0].map(|s| space.weights_at_shares(&[s])[0]);
        assert_eq!(values, [1.0, 1.0, 2.0, 2.0, 3.0, 3.0]);
    }
}
