//! What a job asks to be played, and what it learns from the outcomes. There are no sockets, clock
//! or disk here.
//!
//! | module | its job |
//! | --- | --- |
//! | `interface` | [`Study`], which is all that the scheduler knows of a job |
//! | `presets` | the names that a job can give, and which study each opens |
//! | `evolution` | the study that trains one champion, from an optimiser and a finale |
//! | `optimisers` | ways to breed |
//! | `challenge` | a finale in which the job's start stands until it is beaten |
//! | `tournament` | the same for matches, among the last leader, earlier ones and the start |
//! | `confirmation` | the finale for limits and for fronts, by `dominance` |
//! | `gaussian_process` | the model of Bayesian optimisation |
//! | `released` | the optimisers and the finale that stored jobs depend on, frozen |
//! | [`importance`] | which genes mattered |
//!
//! These items serve the `genitor` binary, and are not for other programs.
// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

// The coordinator's tests share `tests/jobs.rs`, which therefore names this crate in full.
#[cfg(test)]
extern crate self as genitor_study;

mod challenge;
mod confirmation;
mod dominance;
mod evolution;
mod gaussian_process;
pub mod importance;
mod interface;
mod linear;
mod optimisers;
mod presets;
mod released;
pub mod seeds;
#[cfg(test)]
mod tests;
mod tournament;

pub use self::interface::{Phase, Purpose, Study, Task, TaskId};
pub use self::presets::{Defaults, PRESETS, Preset, check, least_evaluations, open, resolve};
