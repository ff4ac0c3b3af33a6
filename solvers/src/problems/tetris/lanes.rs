//! Sixteen words that are worked on as one.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Sub};

pub(super) const LANES: usize = 16;

/// A vector of unsigned words. Arithmetic wraps.
///
/// Only code that is inlined into a vector entry point may use that entry point's instructions, so
/// whatever is generic over this trait and runs for every piece is `#[inline(always)]`.
pub(super) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
{
    /// Bits in a word.
    const BITS: u32;

    /// Keeps the low bits of each value.
    fn new(values: [u32; LANES]) -> Self;
    fn splat(value: u32) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The difference, or 0 where that would be negative.
    fn excess(self, other: Self) -> Self;
    fn shifted_down<const ROWS: i32>(self) -> Self;
    /// 2 to the power of each word that is below `BITS`, and anything for the others.
    fn power_of_two(self) -> Self;
    fn count_ones(self) -> Self;
    /// Whether any bit is set.
    fn any(self) -> bool;

    /// The highest weighted sum of `terms`, added in their order, and the first lane that has it.
    /// Lanes where `excluded` is not 0 have minus infinity.
    fn best<const N: usize>(terms: &[Self; N], weights: &[f32; N], excluded: Self) -> (f32, usize);

    /// Sets every bit below the highest that is set.
    #[inline(always)]
    fn filled_down(mut self) -> Self {
        self = self | self.shifted_down::<1>();
        self = self | self.shifted_down::<2>();
        self = self | self.shifted_down::<4>();
        self = self | self.shifted_down::<8>();
        if Self::BITS > 16 { self | self.shifted_down::<16>() } else { self }
    }
}

/// Lanes for any processor, and wide enough for any board.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portable([u32; LANES]);

impl Portable {
    #[inline(always)]
    fn with(mut self, other: Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $combine:path;)*) => {$(
        impl $trait for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(other, $combine)
            }
        }
    )*};
}

operators! {
    Add add u32::wrapping_add;
    Sub sub u32::wrapping_sub;
    Mul mul u32::wrapping_mul;
    BitAnd bitand u32::bitand;
    BitOr bitor u32::bitor;
    BitXor bitxor u32::bitxor;
}

impl Not for Portable {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(u32::MAX)
    }
}

impl Lanes for Portable {
    const BITS: u32 = u32::BITS;

    fn new(values: [u32; LANES]) -> Self {
        Self(values)
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.with(other, u32::min)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.with(other, u32::max)
    }

    #[inline(always)]
    fn excess(self, other: Self) -> Self {
        self.with(other, u32::saturating_sub)
    }

    #[inline(always)]
    fn shifted_down<const ROWS: i32>(self) -> Self {
        self.with(self, |word, _| word >> ROWS)
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        Self::splat(1).with(self, u32::wrapping_shl)
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        self.with(self, |word, _| word.count_ones())
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) != 0
    }

    #[inline(always)]
    fn best<const N: usize>(terms: &[Self; N], weights: &[f32; N], excluded: Self) -> (f32, usize) {
        let mut sums = excluded.0.map(|word| if word == 0 { 0.0 } else { f32::NEG_INFINITY });
        for (term, weight) in terms.iter().zip(weights) {
            for (sum, word) in sums.iter_mut().zip(term.0) {
                *sum += weight * word as i32 as f32;
            }
        }
        let lanes = sums.into_iter().zip(0..);
        lanes.fold((f32::NEG_INFINITY, 0), |best, lane| if lane.0 > best.0 { lane } else { best })
    }
}
