//! The little linear algebra that the optimisers and the genes' importance need.
//!
//! Libraries choose their kernels by processor, and so differ in the last bits. These loops have
//! one fixed order, in eight lanes that any processor's vectors can follow.

use std::ops::Range;

/// As many as AVX-512 holds. It sets the order of every sum, and so must not change.
const LANES: usize = 8;

/// The dot product over the shorter of the two.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<LANES>();
    let (b, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |sum, (a, b)| sum + a * b);
    let [a, b, c, d, e, f, g, h] = sums;
    (((a + e) + (c + g)) + ((b + f) + (d + h))) + rest
}

/// Adds `weight` times `other` to `sum`.
pub(crate) fn add_scaled(sum: &mut [f64], weight: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += weight * other);
}

/// The lower triangle of a matrix, row by row: a symmetric one, or its Cholesky factor.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Triangle {
    #[prost(uint32, tag = "1")]
    size: u32,
    #[prost(double, repeated, tag = "2")]
    entries: Vec<f64>,
}

impl Triangle {
    pub(crate) fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(size * (size + 1) / 2);
        (0..size).for_each(|i| entries.extend((0..=i).map(|j| entry(i, j))));
        Self { size: size as u32, entries }
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::from_fn(size, |i, j| f64::from(u8::from(i == j)))
    }

    pub(crate) fn size(&self) -> usize {
        self.size as usize
    }

    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.entries[row(i)]
    }

    /// An entry on either side of a symmetric matrix's diagonal.
    pub(crate) fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[row(i.max(j)).start + i.min(j)]
    }

    pub(crate) fn diagonal(&self) -> impl Iterator<Item = f64> {
        (0..self.size()).map(|i| self.at(i, i))
    }

    pub(crate) fn diagonal_mut(&mut self, i: usize) -> &mut f64 {
        &mut self.entries[row(i).end - 1]
    }

    /// Makes it one larger. The row is one longer than the last.
    pub(crate) fn push_row(&mut self, row: &[f64]) {
        self.entries.extend(row);
        self.size += 1;
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.entries.iter_mut().for_each(|entry| *entry *= factor);
    }

    pub(crate) fn add(&mut self, weight: f64, other: &Self) {
        add_scaled(&mut self.entries, weight, &other.entries);
    }

    /// Adds `weight` times the outer product of `vector` with itself.
    pub(crate) fn add_outer(&mut self, weight: f64, vector: &[f64]) {
        for (i, value) in vector.iter().enumerate() {
            add_scaled(&mut self.entries[row(i)], weight * value, vector);
        }
    }

    /// A ← DAD, where D has these `factors` on its diagonal.
    pub(crate) fn scale_axes(&mut self, factors: &[f64]) {
        for (i, a) in factors.iter().enumerate() {
            self.entries[row(i)].iter_mut().zip(factors).for_each(|(entry, b)| *entry *= a * b);
        }
    }

    /// The L with A = LLᵀ, unless A is not positive definite. The methods below are for such an L.
    pub(crate) fn cholesky(mut self) -> Option<Self> {
        let mut reciprocals = Vec::with_capacity(self.size());
        for i in 0..self.size() {
            let (done, current) = self.entries[..row(i).end].split_at_mut(row(i).start);
            for j in 0..i {
                current[j] = (current[j] - dot(&current[..j], &done[row(j)])) * reciprocals[j];
            }
            let pivot = current[i] - dot(&current[..i], &current[..i]);
            if !pivot.is_normal() || pivot < 0.0 {
                return None;
            }
            current[i] = pivot.sqrt();
            reciprocals.push(1.0 / current[i]);
        }
        Some(self)
    }

    /// Lv.
    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size()).map(|i| dot(self.row(i), vector)).collect()
    }

    /// L⁻¹v, by forward substitution.
    pub(crate) fn solve_lower(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for i in 0..self.size() {
            vector[i] = (vector[i] - dot(self.row(i), &vector[..i])) / self.at(i, i);
        }
        vector
    }

    /// L⁻ᵀv, by back substitution.
    fn solve_upper(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for i in (0..self.size()).rev() {
            vector[i] /= self.at(i, i);
            let known = vector[i];
            add_scaled(&mut vector[..i], -known, self.row(i));
        }
        vector
    }

    /// A⁻¹.
    pub(crate) fn inverse(&self) -> Self {
        // The columns of L⁻¹, each from its diagonal down.
        let column = |j: usize| {
            let mut column = vec![1.0 / self.at(j, j)];
            for i in j + 1..self.size() {
                column.push(-dot(&self.row(i)[j..], &column) / self.at(i, i));
            }
            column
        };
        let columns: Vec<Vec<f64>> = (0..self.size()).map(column).collect();
        Self::from_fn(self.size(), |i, j| dot(&columns[i], &columns[j][i - j..]))
    }

    /// A⁻¹v.
    pub(crate) fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        self.solve_upper(self.solve_lower(vector))
    }
}

/// Where row `i` lies in a lower triangle.
pub(crate) fn row(i: usize) -> Range<usize> {
    i * (i + 1) / 2..(i + 1) * (i + 2) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dot_product_agrees_with_a_plain_sum_at_every_length() {
        let values: Vec<f64> = (1..30).map(f64::from).collect();
        for length in 0..values.len() {
            let plain: f64 = values[..length].iter().map(|value| value * value).sum();
            assert_eq!(dot(&values[..length], &values), plain);
        }
    }

    #[test]
    fn a_factor_solves_its_matrix_and_an_indefinite_one_has_none() {
        let mut matrix = Triangle::from_fn(2, |_, _| 0.0);
        matrix.add_outer(1.0, &[2.0, 3.0]);
        assert_eq!(matrix.clone().cholesky(), None);
        matrix.add_outer(1.0, &[0.0, 4.0]);
        let factor = matrix.cholesky().unwrap();
        assert_eq!(factor.times(&[1.0, 2.0]), [2.0, 11.0]);
        assert_eq!(factor.solve(vec![16.0, 56.0]), [1.0, 2.0]);
    }
}
