//! The problems that genitor trains, and the solvers that they share.
//!
//! A [`Problem`] declares its settings and, given values for them, makes a [`Fitness`]: named
//! genes, and a pure function from weights and an [`Instance`] to an [`Outcome`]. The built-in
//! problems are in `problems`. Nothing here is asynchronous or touches the network.
//!
//! These items serve genitor's own crates, and may change in any release. Other programs use the
//! command line, or `genitor-worker`.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]

mod gene;
mod instructions;
mod known_answer;
mod problem;
mod problems;
mod random;
pub mod replay;
mod search;
mod setting;
pub mod solve;
mod stop;
mod tetromino;
mod weights;

pub use gene::{Gene, Scale};
pub use genitor_datasets::{InputError, Settings, Text};
pub use known_answer::known_answer;
pub use problem::{Advice, Direction, Failure, Fitness, Instance, Outcome, Problem};
pub use problems::colour_brick::{
    BrickError, BrickScore, play_colour_brick, read_colour_brick, score_colour_brick,
};
pub use problems::{catalogue, find_problem};
pub use setting::{Setting, SettingError, canonical_settings, game_settings, resolve_settings};
pub use stop::Stop;
pub use weights::{Weights, WeightsError};
