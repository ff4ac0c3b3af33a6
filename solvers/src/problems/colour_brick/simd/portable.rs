//! Four lanes in whatever vectors every processor of the target has: SSE2, NEON or none.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use wide::u32x4;

use super::{Kernel, Lanes, SELECTED_LANES};

#[inline(never)]
pub(super) fn run<K: Kernel, const PLANES: usize>(kernel: K) -> K::Output {
    kernel.run::<Vector, PLANES>()
}

#[derive(Clone, Copy)]
struct Vector(u32x4);

macro_rules! operators {
    ($($name:ident::$method:ident($other:ident: $type:ty) = $operand:expr;)*) => {$(
        impl $name<$type> for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $type) -> Self {
                Self(self.0.$method($operand))
            }
        }
    )*};
}

operators! {
    Add::add(other: Self) = other.0;
    Sub::sub(other: Self) = other.0;
    Mul::mul(other: Self) = other.0;
    BitAnd::bitand(other: Self) = other.0;
    BitOr::bitor(other: Self) = other.0;
    BitXor::bitxor(other: Self) = other.0;
    Shl::shl(bits: usize) = bits as u32;
    Shr::shr(bits: usize) = bits as u32;
}

impl std::ops::AddAssign for Vector {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Lanes for Vector {
    const COUNT: usize = 4;
    type Selection = &'static [u32; 8];

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self(u32x4::splat(value))
    }

    #[inline(always)]
    fn load(values: &[u32]) -> Self {
        Self(u32x4::from_array(*values.first_chunk().expect("a whole vector")))
    }

    #[inline(always)]
    fn store(self, values: &mut [u32]) {
        *values.first_chunk_mut().expect("a whole vector") = self.0.to_array();
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    fn shift_right(self, bits: Self) -> Self {
        Self(self.0 >> bits.0)
    }

    #[inline(always)]
    fn shift_left(self, bits: Self) -> Self {
        Self(self.0 << bits.0)
    }

    #[inline(always)]
    fn rotate_left(self, bits: Self) -> Self {
        let (words, bits) = (self.0.to_array(), bits.0.to_array());
        Self(u32x4::from_array(from_fn(|lane| words[lane].rotate_left(bits[lane]))))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(u32x4::from_array(
            self.0.to_array().map(|lane| (lane.cast_signed() as f32).sqrt() as u32),
        ))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    fn slide_down(self, next: Self) -> Self {
        let ([_, b, c, d], [e, ..]) = (self.0.to_array(), next.0.to_array());
        Self(u32x4::from_array([b, c, d, e]))
    }

    #[inline(always)]
    fn slide_up(self, previous: Self) -> Self {
        let ([.., z], [a, b, c, _]) = (previous.0.to_array(), self.0.to_array());
        Self(u32x4::from_array([z, a, b, c]))
    }

    #[inline(always)]
    fn nonzero(self) -> u32 {
        self.0.simd_eq(u32x4::splat(0)).to_bitmask() ^ 0xf
    }

    #[inline(always)]
    fn select(lanes: u32) -> Self::Selection {
        &SELECTED_LANES[lanes as usize & 0xf]
    }

    #[inline(always)]
    fn pack(self, selection: Self::Selection) -> Self {
        self.permute(Self::load(selection))
    }

    #[inline(always)]
    fn permute(self, lanes: Self) -> Self {
        let words = self.0.to_array();
        Self(u32x4::from_array(lanes.0.to_array().map(|lane| words[lane as usize % Self::COUNT])))
    }

    #[inline(always)]
    fn tally(self) -> Self {
        // Each byte gets its own count.
        let twos = self - ((self >> 1) & Self::splat(0x5555_5555));
        let fours = (twos & Self::splat(0x3333_3333)) + ((twos >> 2) & Self::splat(0x3333_3333));
        (fours + (fours >> 4)) & Self::splat(0x0f0f_0f0f)
    }

    #[inline(always)]
    fn total(self) -> Self {
        let halves = (self & Self::splat(0x00ff_00ff)) + ((self >> 8) & Self::splat(0x00ff_00ff));
        (halves + (halves >> 16)) & Self::splat(0xffff)
    }
}
