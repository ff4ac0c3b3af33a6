//! Eight lanes in an AVX2 register.

use std::arch::x86_64::*;

use super::x86::{plain_methods, registers, vector};
use super::{Lanes, SELECTED_LANES};

vector! {
    __m256i, needing "avx2", "bmi1", "popcnt";
    Add::add(other: Self) = _mm256_add_epi32(other.0);
    Sub::sub(other: Self) = _mm256_sub_epi32(other.0);
    Mul::mul(other: Self) = _mm256_mullo_epi32(other.0);
    BitAnd::bitand(other: Self) = _mm256_and_si256(other.0);
    BitOr::bitor(other: Self) = _mm256_or_si256(other.0);
    BitXor::bitxor(other: Self) = _mm256_xor_si256(other.0);
    Shl::shl(bits: usize) = _mm256_sllv_epi32(Self::splat(bits as u32).0);
    Shr::shr(bits: usize) = _mm256_srlv_epi32(Self::splat(bits as u32).0);
}

impl Lanes for Vector {
    const COUNT: usize = 8;
    type Selection = __m256i;

    plain_methods! {
        _mm256_set1_epi32, _mm256_loadu_si256, _mm256_storeu_si256, _mm256_andnot_si256,
        min = _mm256_min_epu32, max = _mm256_max_epu32, shift_right = _mm256_srlv_epi32,
        shift_left = _mm256_sllv_epi32, permute = _mm256_permutevar8x32_epi32
    }

    #[inline(always)]
    fn rotate_left(self, bits: Self) -> Self {
        self.shift_left(bits) | self.shift_right(Self::splat(32) - bits)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(registers!(_mm256_cvttps_epi32(_mm256_sqrt_ps(_mm256_cvtepi32_ps(self.0)))))
    }

    #[inline(always)]
    fn slide_down(self, next: Self) -> Self {
        let middle = registers!(_mm256_permute2x128_si256::<0x21>(self.0, next.0));
        Self(registers!(_mm256_alignr_epi8::<4>(middle, self.0)))
    }

    #[inline(always)]
    fn slide_up(self, previous: Self) -> Self {
        let middle = registers!(_mm256_permute2x128_si256::<0x21>(previous.0, self.0));
        Self(registers!(_mm256_alignr_epi8::<12>(self.0, middle)))
    }

    #[inline(always)]
    fn nonzero(self) -> u32 {
        let zero = registers!(_mm256_cmpeq_epi32(self.0, Self::zero().0));
        registers!(_mm256_movemask_ps(_mm256_castsi256_ps(zero))).cast_unsigned() ^ 0xff
    }

    #[inline(always)]
    fn any(self) -> bool {
        registers!(_mm256_testz_si256(self.0, self.0)) == 0
    }

    #[inline(always)]
    fn select(lanes: u32) -> __m256i {
        Self::load(&SELECTED_LANES[lanes as usize & 0xff]).0
    }

    #[inline(always)]
    fn pack(self, selection: __m256i) -> Self {
        self.permute(Self(selection))
    }

    #[inline(always)]
    fn tally(self) -> Self {
        // Each byte gets its own count, from a table of the sixteen half-bytes.
        const ONES: [u32; 4] = [0x0201_0100, 0x0302_0201, 0x0302_0201, 0x0403_0302];
        let table = Self::load([ONES; 2].as_flattened()).0;
        let half = Self::splat(0x0f0f_0f0f);
        let low = registers!(_mm256_shuffle_epi8(table, (self & half).0));
        let high = registers!(_mm256_shuffle_epi8(table, ((self >> 4) & half).0));
        Self(low) + Self(high)
    }

    #[inline(always)]
    fn total(self) -> Self {
        let pairs = registers!(_mm256_maddubs_epi16(self.0, _mm256_set1_epi8(1)));
        Self(registers!(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1))))
    }

    #[inline(always)]
    fn height(self) -> Self {
        // n is the exponent of 2ⁿ as a float.
        let power = registers!(_mm256_cvtepi32_ps((self + Self::splat(1)).0));
        (Self(registers!(_mm256_castps_si256(power))) >> 23) - Self::splat(127)
    }
}
