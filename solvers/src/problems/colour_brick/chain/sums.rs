//! Weighted sums of counts, in one fixed order of operations.

use crate::problems::colour_brick::simd::{Lanes, MAX_LANES};

/// The lanes, read as signed numbers.
#[inline(always)]
pub(super) fn floats<L: Lanes>(counts: L) -> [f32; MAX_LANES] {
    let (mut lanes, mut floats) = ([0; MAX_LANES], [0.0; MAX_LANES]);
    counts.store(&mut lanes);
    for (float, lane) in floats[..L::COUNT].iter_mut().zip(lanes) {
        *float = lane.cast_signed() as f32;
    }
    floats
}

/// Appends a sum for each lane.
#[inline(always)]
pub(super) fn append_sums<L: Lanes, const N: usize>(
    counts: &[L; N],
    weights: &[f32; N],
    sums: &mut Vec<f32>,
) {
    let mut totals = [0.0; MAX_LANES];
    for (&count, weight) in counts.iter().zip(weights) {
        for (total, count) in totals[..L::COUNT].iter_mut().zip(floats(count)) {
            *total += weight * count;
        }
    }
    sums.extend_from_slice(&totals[..L::COUNT]);
}
