//! The arrays that a job's weights name.
//!
//! An array never changes, and its id is of its content, so adding one alters nothing that anyone has
//! seen. That is why it may be done through a shared reference.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use genitor_datasets::{ARRAY_IDS, Array, Arrays};
use genitor_proto::{ArraySummary, Draw, Gene, JobSpec, Picture};

/// The arrays of one status that have a picture, which then take at most a quarter of a megabyte.
const PICTURES: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Shelf {
    arrays: RefCell<Arrays>,
    /// The ids of those that the spec names.
    given: Vec<f64>,
    /// Whether any has been added since the last sweep.
    has_grown: Cell<bool>,
}

impl Shelf {
    /// `arrays` must have all that the spec names.
    pub(super) fn new(spec: &JobSpec, arrays: Arrays) -> Result<Self, String> {
        let check = |(gene, id): (&Gene, f64)| gene.check_array(id, &arrays).map(|()| id);
        let given = spec
            .given_arrays()
            .map(check)
            .collect::<Result<_, _>>()
            .map_err(|error| error.cause)?;
        Ok(Self { arrays: arrays.into(), given, has_grown: Cell::new(false) })
    }

    /// Returns the weight that stands for it.
    pub(crate) fn add(&self, array: Arc<Array>) -> f64 {
        self.has_grown.set(true);
        self.arrays.borrow_mut().add(array)
    }

    pub(crate) fn get(&self, id: f64) -> Arc<Array> {
        Arc::clone(self.arrays.borrow().get(id).expect("an array stays while the state names it"))
    }

    pub(super) fn all(&self) -> Arrays {
        self.arrays.borrow().clone()
    }

    pub(super) fn named_by<'a>(&self, weights: impl IntoIterator<Item = &'a f64>) -> Arrays {
        self.arrays.borrow().named_by(weights)
    }

    /// Drops each array that is neither given by the spec nor named in the job's whole `state`. Like
    /// a conservative garbage collector it looks for ids in the bytes, so no part of a job has to list
    /// the weights that it keeps, and none can forget to.
    pub(super) fn sweep(&self, state: impl FnOnce() -> Vec<u8>) {
        if self.has_grown.replace(false) {
            let state = state();
            let doubles = state.array_windows().map(|bytes| f64::from_le_bytes(*bytes));
            let named: Vec<f64> = doubles.filter(|double| ARRAY_IDS.contains(double)).collect();
            let kept = self.named_by(named.iter().chain(&self.given));
            self.arrays.replace(kept);
        }
    }

    /// Weights as they go on record, with the root mean square of each array that is played.
    pub(super) fn on_record(
        &self,
        genes: &[Gene],
        weights: &[f64],
        draw: Option<&Draw>,
    ) -> Vec<f64> {
        let mut weights = weights.to_vec();
        let arrays = genes.iter().zip(&mut weights).filter(|(gene, _)| gene.is_array());
        for (nth, (gene, weight)) in arrays.enumerate() {
            let centre = self.get(*weight);
            *weight =
                draw.map_or_else(|| centre.summary().rms, |draw| draw.rms(nth, gene, &centre));
        }
        weights
    }

    /// Of the arrays that some weights name, each once.
    pub(super) fn summaries<'a>(
        &self,
        weights: impl Iterator<Item = &'a f64>,
    ) -> Vec<ArraySummary> {
        let (arrays, mut summaries) = (self.arrays.borrow(), Vec::<ArraySummary>::new());
        for array in weights.filter_map(|weight| arrays.get(*weight)) {
            if summaries.iter().all(|summary| summary.id != array.id()) {
                let picture = (summaries.len() < PICTURES).then(|| Picture::of(array));
                summaries.push(ArraySummary { picture, ..ArraySummary::of(array) });
            }
        }
        summaries
    }
}
