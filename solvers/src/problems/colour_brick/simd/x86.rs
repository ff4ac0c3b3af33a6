//! What the AVX2 and AVX-512 modules have in common.

/// Calls intrinsics that touch no memory.
macro_rules! registers {
    ($call:expr) => {{
        // SAFETY: a `Vector` is used only under its `Detected::run`, so the instructions exist.
        unsafe { $call }
    }};
}

/// Declares `Vector` with its operators, and `Detected`, the only way to run code that uses it.
macro_rules! vector {
    (
        $register:ty, needing $($feature:tt),+;
        $($name:ident::$method:ident($other:ident: $type:ty) = $intrinsic:ident($operand:expr);)*
    ) => {
        /// Proof that the processor has the instructions of this module.
        #[derive(Clone, Copy, Debug)]
        pub(in crate::problems::colour_brick) struct Detected(());

        impl Detected {
            pub(super) fn new() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }

            pub(super) fn run<K: super::Kernel, const PLANES: usize>(self, kernel: K) -> K::Output {
                $(#[target_feature(enable = $feature)])+
                fn enter<K: super::Kernel, const PLANES: usize>(kernel: K) -> K::Output {
                    kernel.run::<Vector, PLANES>()
                }
                // SAFETY: `self` exists only where these features were detected.
                unsafe { enter::<K, PLANES>(kernel) }
            }
        }

        #[derive(Clone, Copy)]
        struct Vector($register);

        impl std::ops::AddAssign for Vector {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        $(impl std::ops::$name<$type> for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $type) -> Self {
                Self(registers!($intrinsic(self.0, $operand)))
            }
        })*
    };
}

/// The methods of `Lanes` that are one intrinsic each.
macro_rules! plain_methods {
    ($splat:ident, $load:ident, $store:ident, $and_not:ident, $($method:ident = $intrinsic:ident),*) => {
        #[inline(always)]
        fn splat(value: u32) -> Self {
            Self(registers!($splat(value.cast_signed())))
        }

        #[inline(always)]
        fn load(values: &[u32]) -> Self {
            // SAFETY: the slice has just been cut to one vector, and the load needs no alignment.
            Self(unsafe { $load(values[..Self::COUNT].as_ptr().cast()) })
        }

        #[inline(always)]
        fn store(self, values: &mut [u32]) {
            // SAFETY: the slice has just been cut to one vector, and the store needs no alignment.
            unsafe { $store(values[..Self::COUNT].as_mut_ptr().cast(), self.0) }
        }

        #[inline(always)]
        fn without(self, other: Self) -> Self {
            Self(registers!($and_not(other.0, self.0)))
        }

        $(#[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(registers!($intrinsic(self.0, other.0)))
        })*
    };
}

pub(super) use {plain_methods, registers, vector};
