//! Telling whether two machines play a problem alike.

use crate::{Failure, Gene, Instance, Outcome, Problem, Stop, resolve_settings};

/// Where in its range a gene with no start is tried. One side may lose at once, and show nothing.
const SHARES: [f64; 2] = [0.375, 0.625];

/// A digest of a few small evaluations. A worker whose digest differs from that of the machine
/// which submitted a job would skew it, and gets none of its tasks.
pub fn known_answer(problem: &dyn Problem) -> Result<u64, Failure> {
    let mix = |digest: u64, word| digest.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ word;
    let words = outcomes(problem)?.into_iter().flat_map(|o| [o.score.to_bits(), o.steps]);
    Ok(words.fold(0, mix))
}

fn outcomes(problem: &dyn Problem) -> Result<Vec<Outcome>, Failure> {
    let mut outcomes = Vec::new();
    for settings in problem.quick_settings() {
        let fitness = problem.fitness(&resolve_settings(problem, &settings)?)?;
        for (share, seed) in SHARES.into_iter().zip(1..) {
            let value =
                |gene: &Gene| gene.start.unwrap_or(gene.min + share * (gene.max - gene.min));
            let weights: Vec<f64> = fitness.genes().iter().map(value).collect();
            outcomes.push(fitness.evaluate(&weights, Instance::seeded(seed), &Stop::default())?);
        }
    }
    Ok(outcomes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{catalogue, find_problem};

    #[test]
    fn every_player_scores_something_in_it() {
        for &problem in catalogue() {
            for pair in outcomes(problem).unwrap().chunks(SHARES.len()) {
                assert!(pair.iter().any(|o| o.score > 0.0), "{}: {pair:?}", problem.name());
            }
        }
    }

    /// A stored job holds its problem's known answer, and no worker with another may play it.
    #[test]
    fn known_answers_never_change() {
        for (name, answer) in [
            ("colour-brick", 0x9aae_f90c_7c0c_0ec3),
            ("tetravex", 0x40ed_507a_1f5c_d4d4),
            ("pipes", 0x2411_554a_f847_c2b9),
            ("tetris", 0x9a27_f729_f322_975f),
            ("four-wide", 0xff97_cdb2_9f6b_3a4e),
            ("2048", 0xf457_5ada_9e25_cc05),
            ("sphere", 0x87b6_3f10_f58e_b11f),
            ("rastrigin", 0x1f2e_7fda_7e2e_8707),
            ("rosenbrock", 0xe333_09aa_398a_e553),
            ("ellipsoid", 0x72e7_e942_85b1_8b0b),
        ] {
            assert_eq!(known_answer(find_problem(name).unwrap()).unwrap(), answer, "{name}");
        }
    }
}
