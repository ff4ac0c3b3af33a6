//! Frozen: stored jobs and bundled job files depend on every rounding in this folder, and
//! `tests/pins.rs` holds them to it. Names and comments may change. An improvement needs a new
//! preset.

pub(crate) mod adaptive;
pub(crate) mod classic;
mod cma;
pub(crate) mod cma_es;
mod playoff;

pub(crate) use self::cma_es::{CmaEs, Genome, Point, Sizing, Tried, Warp, stage_games};
pub(crate) use self::playoff::Playoff;
