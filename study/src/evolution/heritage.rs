//! What a search takes from an earlier job's, apart from its start.

use genitor_proto::Lineage;

use super::space::{Axis, Space};

/// An inherited width is at most this share of its range, and at most so many times narrower than the
/// least median. Judgements.
const WIDEST: f64 = 0.25;
const MOST_RATIO: f64 = 1e4;

#[derive(Debug, Default)]
pub(crate) struct Heritage {
    /// As in [`Lineage`], and empty for a job that has none.
    spreads: Vec<f64>,
    pub(crate) games: u64,
}

impl Heritage {
    pub(super) fn of(lineage: Option<&Lineage>) -> Self {
        lineage.map_or_else(Self::default, |from| Self {
            spreads: from.spreads.clone(),
            games: from.games,
        })
    }

    /// How widely the earlier job was searching a gene, if it trained it.
    pub(crate) fn spread(&self, axis: &Axis) -> Option<f64> {
        self.spread_at(axis.place)
    }

    /// The same of the gene at this place.
    pub(crate) fn spread_at(&self, place: usize) -> Option<f64> {
        self.spreads.get(place).copied().filter(|spread| *spread > 0.0)
    }

    /// Whether the job trains a gene that the earlier one did not.
    pub(crate) fn has_new_gene(&self, space: &Space) -> bool {
        !self.spreads.is_empty() && space.axes().iter().any(|axis| self.spread(axis).is_none())
    }

    /// The first widths of some axes, as shares of their ranges, if the earlier job has found any.
    /// They keep their ratios, and are raised until the median is at least `least`, since that job
    /// may have converged on a program that has since changed. An axis that is new gets `usual`.
    pub(crate) fn widths(&self, axes: &[&Axis], least: f64, usual: f64) -> Option<Vec<f64>> {
        let width = |axis: &&Axis| {
            Some(self.spread(axis)? / axis.slope(axis.share(axis.gene.start?).clamp(0.0, 1.0)))
        };
        let mut known: Vec<f64> = axes.iter().filter_map(width).collect();
        known.sort_by(f64::total_cmp);
        let lift = (least / known.get(known.len().checked_sub(1)? / 2)?).clamp(1.0, 1e100);
        let lifted = |width: f64| (width * lift).clamp(least / MOST_RATIO, WIDEST);
        Some(axes.iter().map(|axis| width(axis).map_or(usual, lifted)).collect())
    }
}
