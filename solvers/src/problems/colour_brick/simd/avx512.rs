//! Sixteen lanes in an AVX-512 register.

use std::arch::x86_64::*;

use super::Lanes;
use super::x86::{plain_methods, registers, vector};

vector! {
    __m512i, needing "avx512f", "avx512vpopcntdq", "bmi1", "popcnt";
    Add::add(other: Self) = _mm512_add_epi32(other.0);
    Sub::sub(other: Self) = _mm512_sub_epi32(other.0);
    Mul::mul(other: Self) = _mm512_mullo_epi32(other.0);
    BitAnd::bitand(other: Self) = _mm512_and_si512(other.0);
    BitOr::bitor(other: Self) = _mm512_or_si512(other.0);
    BitXor::bitxor(other: Self) = _mm512_xor_si512(other.0);
    Shl::shl(bits: usize) = _mm512_sllv_epi32(Self::splat(bits as u32).0);
    Shr::shr(bits: usize) = _mm512_srlv_epi32(Self::splat(bits as u32).0);
}

impl Lanes for Vector {
    const COUNT: usize = 16;
    type Selection = __mmask16;

    plain_methods! {
        _mm512_set1_epi32, _mm512_loadu_si512, _mm512_storeu_si512, _mm512_andnot_si512,
        min = _mm512_min_epu32, max = _mm512_max_epu32, shift_right = _mm512_srlv_epi32,
        shift_left = _mm512_sllv_epi32
    }

    #[inline(always)]
    fn rotate_left(self, bits: Self) -> Self {
        Self(registers!(_mm512_rolv_epi32(self.0, bits.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(registers!(_mm512_cvttps_epi32(_mm512_sqrt_ps(_mm512_cvtepi32_ps(self.0)))))
    }

    #[inline(always)]
    fn slide_down(self, next: Self) -> Self {
        Self(registers!(_mm512_alignr_epi32::<1>(next.0, self.0)))
    }

    #[inline(always)]
    fn slide_up(self, previous: Self) -> Self {
        Self(registers!(_mm512_alignr_epi32::<15>(self.0, previous.0)))
    }

    #[inline(always)]
    fn sum(self) -> u32 {
        registers!(_mm512_reduce_add_epi32(self.0)).cast_unsigned()
    }

    #[inline(always)]
    fn largest(self) -> u32 {
        registers!(_mm512_reduce_max_epu32(self.0))
    }

    #[inline(always)]
    fn nonzero(self) -> u32 {
        registers!(_mm512_test_epi32_mask(self.0, self.0)).into()
    }

    #[inline(always)]
    fn select(lanes: u32) -> __mmask16 {
        lanes as __mmask16
    }

    #[inline(always)]
    fn pack(self, selection: __mmask16) -> Self {
        // Merging into the source avoids a false dependency that the zeroing form has on Zen.
        Self(registers!(_mm512_mask_compress_epi32(self.0, selection, self.0)))
    }

    #[inline(always)]
    fn permute(self, lanes: Self) -> Self {
        Self(registers!(_mm512_permutexvar_epi32(lanes.0, self.0)))
    }

    #[inline(always)]
    fn tally(self) -> Self {
        Self(registers!(_mm512_popcnt_epi32(self.0)))
    }

    #[inline(always)]
    fn total(self) -> Self {
        self
    }
}
