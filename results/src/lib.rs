//! What there is to say of a job, as text, JSON and files, with no I/O. The command line and the
//! dashboard both take it from here, so that they agree.
//!
//! These items serve genitor's own crates, and may change in any release.

// Clippy still sees the items, so that it asks for their comments.
#![cfg_attr(not(clippy), doc(hidden))]
// `json!` recurses for each key of the status form.
#![recursion_limit = "256"]

mod ablation;
mod answer;
mod arrays;
mod challenge;
mod comparison;
mod elo;
mod evaluation;
mod export;
mod importance;
mod matches;
mod scores;
mod sprt;
mod statistics;
mod status;
pub mod text;
mod warnings;

pub use self::ablation::{Ablation, Variant};
pub use self::answer::Answer;
pub use self::challenge::waiting_challenger;
pub use self::comparison::is_exact;
pub use self::elo::Elo;
pub use self::evaluation::{Entrant, Evaluation};
pub use self::export::*;
pub use self::importance::{importance_json, importance_text};
pub use self::matches::Series;
pub use self::scores::{front, front_json, front_text};
pub use self::sprt::{Hypotheses, Sprt};
pub use self::statistics::{Tally, confidence_interval};
pub use self::status::*;
pub use self::warnings::warnings;
