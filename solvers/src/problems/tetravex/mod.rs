//! Tetravex: lay square tiles, unturned, so that touching edges show the same colour.
//!
//! The textbook search starts in a corner, and so repeats its work for every tile that might lie
//! there. This one lays a single *seed* tile without saying where on the board it is, and grows a
//! patch around it. The seed's row and column are ranges (`span`), which leave a window of cells
//! that are on the board wherever the seed turns out to be. When the patch needs room, the search
//! branches on the halves of a range, and the window grows. One patch thus stands for many
//! positions.
//!
//! The `patch` grows a line at a time, and is given up as soon as any cell beside it has no tile
//! left (`stock`), or the colours on the border cannot add up (`border`).
//!
//! Not all patches are equally likely to be right: an edge of a rare colour has few possible
//! partners, so a match on it says more. The `tree` sums this into a patch's *doubt*, and looks for
//! a first solution in passes that each allow more doubt, the last without limit. The weights
//! (`features`) choose the seed, where each line starts, when to halve, and what doubt is.

mod board;
mod border;
mod drawing;
mod features;
mod format;
mod gnome;
mod patch;
mod problem;
mod rows;
mod span;
mod stock;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use problem::PROBLEM;
