//! Every random choice of a job, derived from its seed.

pub(crate) use genitor_proto::mix;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// The generator behind every choice.
pub type Random = rand_pcg::Pcg64Mcg;

/// What a derived seed is for. The numbers decide results, and must not change.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Stream {
    Start = 1,
    Birth = 2,
    Training = 3,
    Validation = 4,
    Playoff = 5,
    Test = 6,
    Mirrored = 7,
    Model = 8,
    Design = 9,
    Scout = 10,
    Lineage = 11,
    Sides = 12,
}

/// The seed for item `index` of a stream, unrelated to that of any other item, stream or job.
pub(crate) fn derive(seed: u64, stream: Stream, index: u64) -> u64 {
    mix(mix(mix(seed) ^ stream as u64).wrapping_add(index))
}

/// A generator with that seed.
pub fn generator(seed: u64, stream: Stream, index: u64) -> Random {
    Random::seed_from_u64(derive(seed, stream, index))
}

/// A draw from N(0, 1). The sampler's tail calls the platform's logarithm, whose last bit may
/// differ between machines; rounding to single precision discards that bit.
pub fn gaussian(random: &mut Random) -> f64 {
    f64::from(random.sample::<f64, _>(StandardNormal) as f32)
}

/// The same by the Box-Muller transform, which owes nothing to the platform.
pub(crate) fn normal(random: &mut Random) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - random.random::<f64>())).sqrt();
    radius * libm::cos(std::f64::consts::TAU * random.random::<f64>())
}
