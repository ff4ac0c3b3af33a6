//! The built-in problems, a folder for each. Everything outside this folder is shared among them.

pub(crate) mod colour_brick;
mod connect_four;
mod four_wide;
pub(crate) mod functions;
mod game_2048;
mod pipes;
mod tetravex;
mod tetris;

use crate::Problem;

/// Every built-in problem, in the order that `genitor problems` lists them.
pub static PROBLEMS: &[Problem] = &[
    colour_brick::PROBLEM,
    tetravex::PROBLEM,
    pipes::PROBLEM,
    tetris::PROBLEM,
    four_wide::PROBLEM,
    game_2048::PROBLEM,
    connect_four::PROBLEM,
    functions::SPHERE,
    functions::RASTRIGIN,
    functions::ROSENBROCK,
    functions::ELLIPSOID,
];

#[cfg(test)]
mod tests {
    use genitor_datasets::Bundled;

    use super::*;
    use crate::{Settings, Weights, resolve_settings};

    #[test]
    fn every_problem_has_sound_defaults() {
        for problem in PROBLEMS {
            let settings = resolve_settings(problem, &Settings::default()).unwrap();
            let genes = problem.fitness(&settings).unwrap().genes();
            assert!(!genes.is_empty(), "{}", problem.name);
            for gene in genes {
                let start = gene.start.unwrap_or(gene.min);
                assert!(gene.min < gene.max && (gene.min..=gene.max).contains(&start), "{gene:?}");
            }
        }
    }

    #[test]
    fn every_bundled_file_loads_and_says_where_it_came_from() {
        for problem in PROBLEMS {
            for bundled in Bundled::of(problem.name) {
                let text = bundled.text().unwrap();
                let weights = Weights::parse(problem, &text, &Settings::default()).unwrap();
                assert!(weights.file.source.is_some() || weights.file.job.is_some(), "{bundled:?}");
            }
        }
    }
}
