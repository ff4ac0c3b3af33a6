//! `genitor submission`.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use genitor_solvers::colour_brick_submission;

use crate::client::Place;
use crate::failure::usage;
use crate::options::{problem, seconds};
use crate::output::print;
use crate::weights::loadable;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  genitor submission colour-brick > brick.cpp
  genitor submission colour-brick --weights k5.json --weights k6.json --seconds 8 > brick.cpp")]
pub(crate) struct Submission {
    /// The problem
    problem: String,
    /// A weights file, a job or a bundled set, for the colours that it was trained on; repeatable
    /// [default: the best bundled weights for each number of colours]
    #[arg(long, value_name = "W")]
    weights: Vec<String>,
    /// The processor time that the program takes for a game; with 0.001 it plays as effort 0 does
    #[arg(long, value_name = "S", default_value = "9", value_parser = seconds, allow_negative_numbers = true)]
    seconds: Duration,
    #[command(flatten)]
    place: Place,
}

impl Submission {
    pub(super) async fn run(self) -> Result<()> {
        let problem = problem(&self.problem)?;
        if problem.name != "colour-brick" {
            return Err(usage(
                "only colour-brick has a judge; `genitor export` gives any weights as C++",
            ));
        }
        let mut weights = Vec::new();
        for name in &self.weights {
            weights.push(loadable(name, Some(problem), &self.place).await?);
        }
        print(colour_brick_submission(&weights, self.seconds.as_secs_f64())?.trim_end())
    }
}
