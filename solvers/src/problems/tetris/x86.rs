//! Sixteen 16-bit lanes in one x86 register.
//!
//! [`Narrow`] cannot be named outside this module, and its instructions run only inside
//! [`Vectorised::best`]. A `Vectorised` exists only once the processor is known to have them, which
//! is what every `unsafe` block here relies on.

use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Sub};

use super::batches::{Batches, Placements};
use super::board::Board;
use super::lanes::{LANES, Lanes};
use crate::instructions::Instructions;
use crate::tetromino::Piece;

/// The placements, laid out for the best instruction set that this processor has.
#[derive(Clone, Debug)]
pub(super) struct Vectorised(Set);

#[derive(Clone, Debug)]
enum Set {
    Avx2(Batches<Narrow<false>>),
    Avx512(Batches<Narrow<true>>),
}

impl Vectorised {
    pub(super) fn new(placements: &Placements, allowed: Instructions) -> Option<Self> {
        let avx2 = has!("avx2") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
        let avx512 = avx2 && has!("avx512bw") && has!("avx512vl") && has!("avx512bitalg");
        if avx512 && allowed >= Instructions::Avx512 {
            Some(Self(Set::Avx512(Batches::new(placements))))
        } else {
            (avx2 && allowed >= Instructions::Avx2)
                .then(|| Self(Set::Avx2(Batches::new(placements))))
        }
    }

    /// What [`Batches::best`] gives, unless the pile is too high for these lanes.
    pub(super) fn best<const N: usize>(
        &mut self,
        board: &Board,
        piece: Piece,
        weights: &[f32; N],
    ) -> Option<Option<usize>> {
        fits_the_lanes(board).then(|| match &mut self.0 {
            // SAFETY: `new` detected every feature that the function is compiled with.
            Set::Avx2(batches) => unsafe { best_with_avx2(batches, board, piece, weights) },
            // SAFETY: as above.
            Set::Avx512(batches) => unsafe { best_with_avx512(batches, board, piece, weights) },
        })
    }
}

/// Whether every piece that fits on the board comes to rest within sixteen rows.
#[inline]
fn fits_the_lanes(board: &Board) -> bool {
    board.height() <= u16::BITS
        || board.padded_columns().iter().fold(0, |any, column| any | column) >> (u16::BITS - 4) == 0
}

#[target_feature(enable = "avx2,bmi2,lzcnt,popcnt")]
fn best_with_avx2<const N: usize>(
    batches: &mut Batches<Narrow<false>>,
    board: &Board,
    piece: Piece,
    weights: &[f32; N],
) -> Option<usize> {
    batches.best(board, piece, weights)
}

#[target_feature(enable = "avx2,bmi2,lzcnt,popcnt,avx512bw,avx512vl,avx512bitalg")]
fn best_with_avx512<const N: usize>(
    batches: &mut Batches<Narrow<true>>,
    board: &Board,
    piece: Piece,
    weights: &[f32; N],
) -> Option<usize> {
    batches.best(board, piece, weights)
}

/// AVX-512 adds instructions that count bits and shift by lane.
#[derive(Clone, Copy, Debug)]
struct Narrow<const AVX512: bool>(__m256i);

/// Methods that are one instruction on two vectors.
macro_rules! binary {
    ($($method:ident $instruction:ident),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: AVX2 was detected.
            Self(unsafe { $instruction(self.0, other.0) })
        }
    )*};
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident;)*) => {$(
        impl<const AVX512: bool> $trait for Narrow<AVX512> {
            type Output = Self;
            binary!($method $instruction);
        }
    )*};
}

operators! {
    Add add _mm256_add_epi16;
    Sub sub _mm256_sub_epi16;
    Mul mul _mm256_mullo_epi16;
    BitAnd bitand _mm256_and_si256;
    BitOr bitor _mm256_or_si256;
    BitXor bitxor _mm256_xor_si256;
}

impl<const AVX512: bool> Not for Narrow<AVX512> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(u32::MAX)
    }
}

impl<const AVX512: bool> Narrow<AVX512> {
    /// Replaces each byte by the entry of `table` that its low four bits pick.
    #[inline(always)]
    fn looked_up(self, table: [u8; 16]) -> Self {
        // SAFETY: AVX2 was detected, and any 32 bytes are a vector.
        Self(unsafe {
            _mm256_shuffle_epi8(std::mem::transmute::<[[u8; 16]; 2], __m256i>([table; 2]), self.0)
        })
    }

    /// The first eight lanes and the last eight, in 32 bits each.
    #[inline(always)]
    fn halves(self) -> [__m256i; 2] {
        // SAFETY: AVX2 was detected.
        unsafe {
            let (low, high) =
                (_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0));
            [_mm256_cvtepu16_epi32(low), _mm256_cvtepu16_epi32(high)]
        }
    }
}

impl<const AVX512: bool> Lanes for Narrow<AVX512> {
    const BITS: u32 = u16::BITS;

    binary!(min _mm256_min_epu16, max _mm256_max_epu16, excess _mm256_subs_epu16);

    fn new(values: [u32; LANES]) -> Self {
        // SAFETY: any 32 bytes are a vector.
        Self(unsafe {
            std::mem::transmute::<[u16; LANES], __m256i>(values.map(|value| value as u16))
        })
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_set1_epi16(value as i16) })
    }

    #[inline(always)]
    fn shifted_down<const ROWS: i32>(self) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_srli_epi16::<ROWS>(self.0) })
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        if AVX512 {
            // SAFETY: AVX-512 BW and VL were detected.
            return Self(unsafe { _mm256_sllv_epi16(Self::splat(1).0, self.0) });
        }
        // The high byte looks up the exponent less 8.
        let exponents = (self * Self::splat(0x0101)) ^ Self::splat(0x0800);
        exponents.looked_up([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0])
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        if AVX512 {
            // SAFETY: AVX-512 BITALG and VL were detected.
            return Self(unsafe { _mm256_popcnt_epi16(self.0) });
        }
        let (ones, nibbles) =
            ([0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4], Self::splat(0x0f0f));
        let bytes =
            (self & nibbles).looked_up(ones) + (self.shifted_down::<4>() & nibbles).looked_up(ones);
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_maddubs_epi16(bytes.0, _mm256_set1_epi8(1)) })
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: AVX2 was detected.
        unsafe { _mm256_testz_si256(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn best<const N: usize>(terms: &[Self; N], weights: &[f32; N], excluded: Self) -> (f32, usize) {
        // SAFETY: AVX2 was detected.
        unsafe {
            let mut sums = [_mm256_set1_ps(f32::NEG_INFINITY); 2];
            for (sum, excluded) in sums.iter_mut().zip(excluded.halves()) {
                let excluded = _mm256_cmpgt_epi32(excluded, _mm256_setzero_si256());
                *sum = _mm256_and_ps(*sum, _mm256_castsi256_ps(excluded));
            }
            for (term, &weight) in terms.iter().zip(weights) {
                for (sum, half) in sums.iter_mut().zip(term.halves()) {
                    let product = _mm256_mul_ps(_mm256_set1_ps(weight), _mm256_cvtepi32_ps(half));
                    *sum = _mm256_add_ps(*sum, product);
                }
            }
            let mut most = _mm256_max_ps(sums[0], sums[1]);
            most = _mm256_max_ps(most, _mm256_permute2f128_ps::<1>(most, most));
            most = _mm256_max_ps(most, _mm256_permute_ps::<0b01_00_11_10>(most));
            most = _mm256_max_ps(most, _mm256_permute_ps::<0b10_11_00_01>(most));
            let low = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_EQ_OQ>(sums[0], most));
            let high = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_EQ_OQ>(sums[1], most));
            (_mm256_cvtss_f32(most), (low | high << 8).trailing_zeros() as usize)
        }
    }
}
