//! Declaring a player's weights and genes together.

use crate::Gene;

/// Declares `Weights` and its genes. `start +- reach` is a gene's first value and range, `start in
/// low..high` one on a log scale, and `empty => full +- reach` a pair of genes for one weight. A
/// `fixed` gene matters too rarely to be trained in most jobs, and is left alone unless one frees it.
macro_rules! weights {
    ($(#[doc = $help:literal] $name:ident: ($($spec:tt)*),)*) => {
        /// Every constant that the player uses for one move.
        #[derive(Clone, Copy, Debug)]
        pub(super) struct Weights {
            $(#[doc = $help] pub $name: f32,)*
        }

        impl Weights {
            /// `values` has a number for each of the [`genes`]. `fullness` runs from 0 to 1.
            pub(super) fn new(values: &[f32], fullness: f32) -> Self {
                let mut values = values.iter().copied();
                let mut next = || values.next().unwrap_or_default();
                Self { $($name: weights!(@value next, fullness, $($spec)*),)* }
            }
        }

        pub(in crate::problems::colour_brick) fn genes() -> Vec<$crate::Gene> {
            use $crate::problems::colour_brick::weights::around;
            [$(weights!(@genes stringify!($name), $help.trim(), $($spec)*),)*].concat()
        }
    };
    (@value $next:ident, $fullness:ident, $empty:literal => $($rest:tt)*) => {
        $next() * (1.0 - $fullness) + $next() * $fullness
    };
    (@value $next:ident, $fullness:ident, $($spec:tt)*) => { $next() };
    (@genes $name:expr, $help:expr, fixed $start:literal $($range:tt)*) => {
        weights!(@genes $name, $help, $start $($range)*).into_iter().map(|gene| gene.fixed_at($start)).collect()
    };
    (@genes $name:expr, $help:expr, $empty:literal => $full:literal +- $reach:literal) => {
        vec![
            around(format!("{}_empty", $name), $empty, $reach).help(format!("{}, on an empty board", $help)),
            around(format!("{}_full", $name), $full, $reach).help(format!("{}, on a full board", $help)),
        ]
    };
    (@genes $name:expr, $help:expr, $start:literal +- $reach:literal) => {
        vec![around($name.into(), $start, $reach).help($help)]
    };
    (@genes $name:expr, $help:expr, $start:literal in $range:expr) => {
        vec![$crate::Gene::new($name, $range.start, $range.end).log_scale().starting_at($start).help($help)]
    };
}

pub(super) use weights;

/// A gene that starts in the middle of its range.
pub(super) fn around(name: String, start: f64, reach: f64) -> Gene {
    let tidy = |bound: f64| (bound * 1000.0).round() / 1000.0;
    Gene::new(name, tidy(start - reach), tidy(start + reach)).starting_at(start)
}
