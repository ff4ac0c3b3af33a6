//! An evolution as it is stored. Messages with no field number in common read as one when they
//! stand end to end, so each part writes and reads its own:
//!
//! ```text
//! 1, 3, 4, 7 to 15   State
//! 2                  the optimiser, inside a Population
//! 5, 6               the finale
//! ```

use std::fmt::Debug;

use genitor_datasets::Arrays;
use genitor_proto::{Algorithm, JobSpec};
use prost::Message;

use super::{Evolution, Finale, Optimiser, Plan, Shelf, State, Ties};
use crate::Study;

/// A part of an evolution whose whole state is a message.
pub(crate) trait Part: Debug + Send {
    fn save(&self) -> Vec<u8>;
}

impl<M: Message + Debug> Part for M {
    fn save(&self) -> Vec<u8> {
        self.encode_to_vec()
    }
}

#[derive(Clone, PartialEq, Message)]
struct Envelope {
    #[prost(message, required, tag = "2")]
    population: Population,
}

/// Only the field for the job's algorithm is used.
#[derive(Clone, PartialEq, Message)]
struct Population {
    #[prost(bytes = "vec", optional, tag = "1")]
    adaptive: Option<Vec<u8>>,
    #[prost(bytes = "vec", optional, tag = "2")]
    classic: Option<Vec<u8>>,
    #[prost(bytes = "vec", optional, tag = "3")]
    self_sizing: Option<Vec<u8>>,
}

impl Envelope {
    fn optimiser(&mut self, algorithm: Algorithm) -> &mut Option<Vec<u8>> {
        match algorithm {
            Algorithm::Adaptive => &mut self.population.adaptive,
            Algorithm::Classic => &mut self.population.classic,
            Algorithm::Auto => &mut self.population.self_sizing,
        }
    }
}

/// Starts an evolution with optimiser `O` and finale `F`, or continues one from what it `saved`.
pub(crate) fn open<O, F>(
    spec: &JobSpec,
    saved: Option<&[u8]>,
    arrays: Arrays,
) -> Result<Box<dyn Study>, String>
where
    O: Optimiser + Message + Default + 'static,
    F: Finale + Message + Default + 'static,
{
    let mut plan = Plan::new(spec);
    plan.arrays = Shelf::new(spec, arrays)?;
    let Some(saved) = saved else {
        let mut optimiser = Box::new(O::default());
        optimiser.begin(&plan);
        let state = State { ties: Some(Ties::default()), ..State::default() };
        let mut new = Evolution::new(plan, state, optimiser, Box::new(F::default()));
        new.advance_soon();
        return Ok(Box::new(new));
    };
    let optimiser = decode::<Envelope>(saved)?.optimiser(plan.algorithm).take();
    let optimiser = optimiser.and_then(|bytes| O::decode(&bytes[..]).ok()).filter(O::has_begun);
    let optimiser = Box::new(optimiser.ok_or("its state is not that of its preset")?);
    let finale = Box::new(decode::<F>(saved)?);
    Ok(Box::new(Evolution::new(plan, decode::<State>(saved)?, optimiser, finale)))
}

pub(super) fn save(Evolution { plan, state, optimiser, finale, .. }: &Evolution) -> Vec<u8> {
    let mut envelope = Envelope::default();
    *envelope.optimiser(plan.algorithm) = Some(optimiser.save());
    [state.save(), envelope.save(), finale.save()].concat()
}

fn decode<M: Message + Default>(bytes: &[u8]) -> Result<M, String> {
    M::decode(bytes).map_err(|error| error.to_string())
}
