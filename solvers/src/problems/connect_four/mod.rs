//! Connect Four: two players drop discs into seven columns of six, and four in a line wins.
//!
//! | part | its job |
//! | --- | --- |
//! | [`board`] | the discs, the moves and the lines |
//! | [`features`] | what a player counts in a position |
//! | [`player`] | a few plies of alpha-beta search, and a game between two sets of weights |
//! | [`problem`] | the settings, and a task: one opening, played from both sides |

mod board;
mod features;
mod player;
mod problem;
#[cfg(test)]
mod tests;

pub(super) use self::problem::PROBLEM;
