//! The optimisers that are not among the [`released`](crate::released).

pub(crate) mod hybrid;
mod lineup;
mod mirrored;
pub(crate) mod random;
pub(crate) mod self_play;
