//! Which generations a chart gets, so that its cost is bounded however long the history.
//!
//! A sample holds both ends of a range, and between them the multiples of a power of two. As the
//! range grows the step only ever doubles, so a page keeps half of what it has and asks for no
//! generation twice.

use genitor_proto::{Generation, JobSpec};
use genitor_results::page;
use serde_json::{Value, json};

/// The most generations times genes in a sample.
const GENE_VALUES: u64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    first: u64,
    last: u64,
    step: u64,
    /// Of the generations that come with their genes. It is a multiple of `step`.
    gene_step: u64,
}

impl Sample {
    /// About `most` of the generations from `first` to `last`, for a job with this many genes.
    pub(super) fn new(first: u64, last: u64, most: u64, genes: usize) -> Self {
        let first = first.max(1);
        let step = |most: u64| last.saturating_sub(first).div_ceil(most).next_power_of_two();
        let with_genes = (GENE_VALUES / genes.max(1) as u64).clamp(1, most);
        Self { first, last, step: step(most), gene_step: step(with_genes) }
    }

    /// The numbers of its generations that come after `after`.
    pub(super) fn numbers(self, after: u64) -> impl Iterator<Item = u64> {
        let start = Some(self.first).filter(|first| *first <= self.last);
        let next = move |&number: &u64| {
            (number < self.last).then(|| (number + 1).next_multiple_of(self.step).min(self.last))
        };
        std::iter::successors(start, next).filter(move |number| *number > after)
    }

    /// A generation as a chart takes it, if it is in the sample.
    pub(super) fn point(self, generation: &Generation, spec: &JobSpec) -> Option<Value> {
        let number = generation.number;
        let is_on =
            |step| number.is_multiple_of(step) || number == self.first || number == self.last;
        (is_on(self.step) && (self.first..=self.last).contains(&number))
            .then(|| page::point(spec, generation, is_on(self.gene_step)))
    }

    pub(super) fn with_points(self, points: Vec<Value>) -> Value {
        let mut sample = json!({ "step": self.step, "geneStep": self.gene_step });
        sample["points"] = points.into();
        sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(first: u64, last: u64, most: u64, after: u64) -> Vec<u64> {
        Sample::new(first, last, most, 1).numbers(after).collect()
    }

    #[test]
    fn a_sample_has_both_ends_and_multiples_of_its_step() {
        assert_eq!(numbers(1, 4, 8, 0), [1, 2, 3, 4]);
        assert_eq!(numbers(3, 21, 5, 0), [3, 4, 8, 12, 16, 20, 21]);
        assert_eq!(numbers(3, 21, 5, 13), [16, 20, 21]);
        assert_eq!(numbers(0, 1, 5, 0), [1]);
        assert!(numbers(1, 0, 5, 0).is_empty() && numbers(u64::MAX, 9, 5, 0).is_empty());
    }

    #[test]
    fn its_size_is_bounded_at_any_length() {
        for last in [1_000, 10_000, genitor_proto::limits::GENERATIONS] {
            let sample = Sample::new(1, last, 1024, 500);
            let point = |number| {
                sample.point(&Generation { number, ..Generation::default() }, &JobSpec::default())
            };
            let points: Vec<_> = sample.numbers(0).map(|number| point(number).unwrap()).collect();
            let with_genes = points.iter().filter(|point| point.get("genes").is_some()).count();
            assert!((512..=1026).contains(&points.len()), "{}", points.len());
            assert!((65..=133).contains(&with_genes), "{with_genes}");
        }
    }
}
