//! The optimisers that are not among the [`released`](crate::released).

pub(crate) mod hybrid;
mod mirrored;
pub(crate) mod random;
