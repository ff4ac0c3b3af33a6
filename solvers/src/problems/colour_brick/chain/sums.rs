//! Weighted sums of counts, in one fixed order of operations.

use crate::problems::colour_brick::simd::{Lanes, MAX_LANES};

/// Appends a sum for each lane. The counts are read as signed numbers.
#[inline(always)]
pub(super) fn append_sums<L: Lanes, const N: usize>(
    counts: &[L; N],
    weights: &[f32; N],
    sums: &mut Vec<f32>,
) {
    let (mut lanes, mut totals) = ([0; MAX_LANES], [0.0; MAX_LANES]);
    for (count, weight) in counts.iter().zip(weights) {
        count.store(&mut lanes);
        for (total, lane) in totals[..L::COUNT].iter_mut().zip(&lanes) {
            *total += weight * lane.cast_signed() as f32;
        }
    }
    sums.extend_from_slice(&totals[..L::COUNT]);
}
