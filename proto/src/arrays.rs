//! Genes that are arrays: the children that are drawn around one, and how one is sent and shown.

use genitor_datasets::{Array, Summary};
use prost::bytes::Bytes;

use crate::{ArrayPiece, ArraySummary, Draw, Gene, JobSpec, Picture, limits};

impl Gene {
    /// Whether its weight is the id of an array.
    pub fn is_array(&self) -> bool {
        !self.shape.is_empty()
    }

    /// Its shape, which is empty unless it is an array.
    pub fn dimensions(&self) -> Vec<usize> {
        self.shape.iter().map(|side| *side as usize).collect()
    }

    /// How many numbers it has.
    pub fn size(&self) -> usize {
        self.shape.iter().fold(1, |size: usize, side| size.saturating_mul(*side as usize))
    }
}

impl JobSpec {
    /// Whether any of its genes is an array.
    pub fn has_arrays(&self) -> bool {
        self.genes.iter().any(Gene::is_array)
    }

    /// The arrays that it names itself, in its start and its opponents: each one's gene and id.
    pub fn given_arrays(&self) -> impl Iterator<Item = (&Gene, f64)> {
        let starts = self.genes.iter().filter_map(|gene| Some((gene, gene.start?)));
        let others =
            self.opponents().iter().flat_map(|one| self.genes.iter().zip(one.weights.clone()));
        starts.chain(others).filter(|(gene, _)| gene.is_array())
    }
}

impl Draw {
    /// The child on the other side of the centre.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        Self { seed: self.seed, scales: self.scales.iter().map(|scale| -scale).collect() }
    }

    /// Adds `scale` to each of `values` or takes it away, by the signs of the job's `nth` array.
    pub fn add_signs(&self, nth: usize, scale: f64, values: &mut [f64]) {
        let first = mix(self.seed.wrapping_add(nth as u64));
        for (run, word) in values.chunks_mut(64).zip(0_u64..) {
            let bits = mix(first.wrapping_add(word.wrapping_mul(GOLDEN_RATIO)));
            for (value, place) in run.iter_mut().zip(0..64) {
                *value += f64::from_bits(scale.to_bits() ^ bits >> place << 63);
            }
        }
    }

    /// The child's values of the job's `nth` array, which is `gene`.
    pub fn values(&self, nth: usize, gene: &Gene, centre: &Array) -> Vec<f64> {
        let mut values = centre.values().to_vec();
        if let Some(scale) = self.scales.get(nth).filter(|scale| **scale != 0.0) {
            self.add_signs(nth, *scale, &mut values);
            values.iter_mut().for_each(|value| *value = value.clamp(gene.min, gene.max));
        }
        values
    }

    /// The root mean square of those.
    pub fn rms(&self, nth: usize, gene: &Gene, centre: &Array) -> f64 {
        Summary::of(self.values(nth, gene, centre).into_iter()).rms
    }
}

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's output function: a bijection in which each input bit flips half the output bits.
pub fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(GOLDEN_RATIO);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl ArrayPiece {
    /// An array's pieces, which share its bytes with those for every other worker.
    pub fn all_of(job: u64, array: &Array) -> impl Iterator<Item = Self> + use<> {
        let mut rest = Bytes::from_owner(array.npy());
        std::iter::from_fn(move || {
            let data = rest.split_to(rest.len().min(limits::CHUNK_BYTES));
            (!data.is_empty()).then(|| Self { job, data, is_last: rest.is_empty() })
        })
    }

    /// Adds it to what has `arrived` of its array, and gives the array once that is whole.
    pub fn join(&self, arrived: &mut Vec<u8>) -> Option<Result<std::sync::Arc<Array>, String>> {
        arrived.extend_from_slice(&self.data);
        let is_over = self.is_last || arrived.len() > limits::ARRAY_BYTES;
        is_over.then(|| Array::from_npy(&std::mem::take(arrived)))
    }
}

impl ArraySummary {
    /// It has no picture yet.
    pub fn of(array: &Array) -> Self {
        let Summary { mean, rms, min, max } = array.summary();
        Self { id: array.id(), mean, rms, min, max, picture: None }
    }
}

impl Picture {
    /// The most rows, and columns.
    pub const SIDE: usize = 64;

    /// Where an array has more rows or columns than that, they are taken at even steps.
    pub fn of(array: &Array) -> Self {
        let columns = array.shape()[array.shape().len() - 1];
        let [row_step, column_step] = [array.rows().len(), columns].map(|n| n.div_ceil(Self::SIDE));
        let cells = array.rows().step_by(row_step).flat_map(|row| row.iter().step_by(column_step));
        Self {
            columns: columns.div_ceil(column_step) as u32,
            cells: cells.map(|cell| cell.clamp(f32::MIN.into(), f32::MAX.into()) as f32).collect(),
            row_step: row_step as u32,
            column_step: column_step as u32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_child_is_as_the_protocol_describes_it_and_stays_in_range() {
        let gene = Gene { min: -1.0, max: 1.0, ..Gene::default() };
        let (draw, centre) =
            (Draw { seed: 7, scales: vec![0.0, 0.5] }, Array::filled(&[130], 0.75));
        assert_eq!(mix(0), 0xe220_a839_7b1d_cdaf, "SplitMix64's first output from the seed 0");
        let is_lower =
            |i: u64| mix(mix(8).wrapping_add((i / 64).wrapping_mul(GOLDEN_RATIO))) >> (i % 64) & 1;
        let expected =
            |side| Vec::from_iter((0..130).map(|i| [1.0, 0.25][(is_lower(i) ^ side) as usize]));
        assert_eq!(draw.values(1, &gene, &centre), expected(0));
        assert_eq!(draw.mirrored().values(1, &gene, &centre), expected(1));
        assert_eq!(draw.values(0, &gene, &centre), centre.values());
    }

    #[test]
    fn a_large_array_travels_in_pieces_and_is_shown_at_even_steps() {
        let array = Array::new(vec![130, 300], (0..39_000).map(f64::from).collect());
        let mut arrived = Vec::new();
        let joined =
            Vec::from_iter(ArrayPiece::all_of(1, &array).map(|one| one.join(&mut arrived)));
        assert_eq!(joined, [None, Some(Ok(array.clone()))]);
        let Picture { columns, cells, row_step, column_step } = Picture::of(&array);
        assert_eq!((columns, cells.len(), row_step, column_step), (60, 44 * 60, 3, 5));
        assert_eq!((cells[1], cells[60]), (5.0, 900.0));
    }
}
