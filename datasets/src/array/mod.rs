//! Arrays of real numbers: the values of genes that have a shape.
//!
//! A chromosome has one weight for each gene. An array's weight is its [id](Array::id), which is a
//! digest of its content, and [`Arrays`] gives the array for an id. So equal chromosomes have equal
//! weights, and whatever only stores, sends or compares them never handles a million numbers.

mod element;
mod grid;
mod nested;
pub(crate) mod npy;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(crate) use self::element::Element;
pub(crate) use self::nested::read_nested;
use crate::count;

/// The most numbers in one job's arrays together. It is 2²¹, so that a network of a million weights
/// has room for its biases.
pub const MOST_NUMBERS: usize = 1 << 21;

/// The most dimensions of an array: more than any common layer of a network has.
pub const MOST_DIMENSIONS: usize = 8;

/// Every id lies here, where the doubles are just the whole numbers.
pub const ARRAY_IDS: Range<f64> = (1_u64 << 52) as f64..(1_u64 << 53) as f64;

/// Numbers in row-major order, which never change.
pub struct Array {
    shape: Vec<usize>,
    values: Vec<f64>,
    id: OnceLock<f64>,
    summary: OnceLock<Summary>,
    npy: OnceLock<Arc<[u8]>>,
}

/// Some numbers in short.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Summary {
    pub mean: f64,
    /// The root mean square.
    pub rms: f64,
    pub min: f64,
    pub max: f64,
}

impl Summary {
    /// There must be at least one.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        let (mut min, mut max) = (f64::INFINITY, f64::NEG_INFINITY);
        for value in values {
            (count, sum, squares) = (count + 1.0, sum + value, squares + value * value);
            (min, max) =
                (if value < min { value } else { min }, if value > max { value } else { max });
        }
        Self { mean: sum / count, rms: (squares / count).sqrt(), min, max }
    }
}

/// How many numbers an array of this shape holds. The error says why there can be no such array.
pub fn size_of_shape(shape: &[usize]) -> Result<usize, String> {
    let size = shape.iter().fold(1, |size: usize, side| size.saturating_mul(*side));
    if !(1..=MOST_DIMENSIONS).contains(&shape.len()) {
        Err(format!("a shape has 1 to {MOST_DIMENSIONS} dimensions, and not {}", shape.len()))
    } else if size == 0 {
        Err(format!("the shape {shape:?} holds no numbers"))
    } else if size > MOST_NUMBERS {
        let limit = count(MOST_NUMBERS as u64);
        Err(format!("the shape {shape:?} is over the limit of {limit} numbers"))
    } else {
        Ok(size)
    }
}

impl Array {
    /// There must be a value for each place of the shape.
    pub fn new(shape: Vec<usize>, values: Vec<f64>) -> Arc<Self> {
        assert_eq!(shape.iter().product::<usize>(), values.len(), "the values fill the shape");
        let (id, summary, npy) = Default::default();
        Arc::new(Self { shape, values, id, summary, npy })
    }

    /// One value in every place.
    pub fn filled(shape: &[usize], value: f64) -> Arc<Self> {
        Self::new(shape.to_vec(), vec![value; shape.iter().product()])
    }

    /// Its length in each dimension.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// With the last index changing fastest.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Its values in runs of the last dimension.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks(self.shape[self.shape.len() - 1])
    }

    /// The same shape, with each value changed.
    pub fn map(&self, change: impl FnMut(f64) -> f64) -> Arc<Self> {
        Self::new(self.shape.clone(), self.values.iter().copied().map(change).collect())
    }

    /// The weight that stands for it: 2⁵² plus the first 52 bits of the BLAKE3 hash of its number of
    /// dimensions, its shape and its values, each as 8 little-endian bytes.
    pub fn id(&self) -> f64 {
        *self.id.get_or_init(|| {
            let mut hasher = blake3::Hasher::new();
            for number in [self.shape.len()].iter().chain(&self.shape) {
                hasher.update(&(*number as u64).to_le_bytes());
            }
            // BLAKE3 is quick only on many kilobytes at once.
            for run in self.values.chunks(1 << 13) {
                hasher.update(&Element::bytes_of(run));
            }
            let hash = hasher.finalize();
            let first = std::array::from_fn(|at| hash.as_bytes()[at]);
            ARRAY_IDS.start + (u64::from_be_bytes(first) >> 12) as f64
        })
    }

    /// Its values in short.
    pub fn summary(&self) -> Summary {
        *self.summary.get_or_init(|| Summary::of(self.values.iter().copied()))
    }

    /// The indices of the value at `place`, as in `[2][0]`.
    pub fn indices(&self, place: usize) -> String {
        indices(&self.shape, place)
    }

    /// Itself, unless a value is not finite. The error has the words that follow its name.
    pub fn finite(self: Arc<Self>) -> Result<Arc<Self>, String> {
        match self.values.iter().position(|value| !value.is_finite()) {
            Some(at) => {
                let (value, place) = (self.values[at], self.indices(at));
                Err(format!("has {value} at {place}, which must be a finite number"))
            }
            None => Ok(self),
        }
    }
}

pub(crate) fn indices(shape: &[usize], mut place: usize) -> String {
    shape.iter().rev().fold(String::new(), |later, side| {
        let index = place % side;
        place /= side;
        format!("[{index}]{later}")
    })
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.values == other.values
    }
}

/// Only what it is, since its values would fill a screen.
impl fmt::Display for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an array of shape {:?}", self.shape)
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Array({:?}, {})", self.shape, self.id())
    }
}

/// Arrays by their ids.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arrays(BTreeMap<u64, Arc<Array>>);

impl Arrays {
    /// Takes an array, unless it has an equal one, and returns the weight that stands for it.
    pub fn add(&mut self, array: Arc<Array>) -> f64 {
        self.0.entry(array.id().to_bits()).or_insert(array).id()
    }

    /// The array that `weight` stands for.
    pub fn get(&self, weight: f64) -> Option<&Arc<Array>> {
        self.0.get(&weight.to_bits())
    }

    /// In order of id.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Arc<Array>> {
        self.0.values()
    }

    /// Keeps those whose id is wanted.
    pub fn retain(&mut self, mut is_wanted: impl FnMut(f64) -> bool) {
        self.0.retain(|_, array| is_wanted(array.id()));
    }

    /// Those that some weights stand for.
    #[must_use]
    pub fn named_by<'a>(&self, weights: impl IntoIterator<Item = &'a f64>) -> Self {
        if self.0.is_empty() {
            return Self::default();
        }
        weights.into_iter().filter_map(|weight| self.get(*weight)).cloned().collect()
    }

    /// Weights as a built-in problem takes them, with each array's values in the place of its id.
    pub fn flatten(&self, weights: &[f64]) -> Vec<f64> {
        let own = std::slice::from_ref;
        let parts = weights.iter().map(|one| self.get(*one).map_or(own(one), |a| a.values()));
        parts.collect::<Vec<_>>().concat()
    }
}

impl Extend<Arc<Array>> for Arrays {
    fn extend<I: IntoIterator<Item = Arc<Array>>>(&mut self, arrays: I) {
        arrays.into_iter().for_each(|array| _ = self.add(array));
    }
}

impl FromIterator<Arc<Array>> for Arrays {
    fn from_iter<I: IntoIterator<Item = Arc<Array>>>(arrays: I) -> Self {
        let mut all = Self::default();
        all.extend(arrays);
        all
    }
}

impl IntoIterator for Arrays {
    type Item = Arc<Array>;
    type IntoIter = std::collections::btree_map::IntoValues<u64, Arc<Array>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_values()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_of_the_shape_and_the_values_and_never_changes() {
        let values = vec![1.0, -2.5, 0.0, 4.0, 5.0, 6.0];
        let [wide, tall] = [[2, 3], [3, 2]].map(|shape| Array::new(shape.into(), values.clone()));
        assert_eq!(wide.id(), 7428209017131077.0);
        assert!(ARRAY_IDS.contains(&tall.id()) && tall.id() != wide.id());
        let arrays = Arrays::from_iter([wide.map(|value| value), Arc::clone(&wide)]);
        assert_eq!(arrays.iter().len(), 1);
        assert_eq!(arrays.flatten(&[7.0, wide.id()]), [&[7.0], &values[..]].concat());
        assert_eq!((wide.indices(4), tall.indices(4)), ("[1][1]".into(), "[2][0]".into()));
    }

    #[test]
    fn a_shape_is_refused_before_it_can_overflow() {
        assert_eq!(size_of_shape(&[1000, 1000]), Ok(1_000_000));
        for (shape, cause) in
            [(&[][..], "1 to 8"), (&[3, 0], "no numbers"), (&[1 << 40; 2], "limit")]
        {
            assert!(size_of_shape(shape).unwrap_err().contains(cause), "{shape:?}");
        }
    }
}
