//! The types of number that binary files hold.

use super::{Array, size_of_shape};
use crate::Weight;

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    /// IEEE 754, of 2, 4 or 8 bytes.
    Float(usize),
    /// The first half of a 4-byte float.
    BrainFloat,
    Signed(usize),
    Unsigned(usize),
}

impl Element {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Float(size) | Self::Signed(size) | Self::Unsigned(size) => size,
            Self::BrainFloat => 2,
        }
    }

    /// Doubles in little-endian order.
    pub(crate) fn bytes_of(values: &[f64]) -> Vec<u8> {
        values.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().into_flattened()
    }

    /// The array that little-endian `bytes` hold or, if it has no dimensions, the number.
    pub(crate) fn weight(self, shape: Vec<usize>, bytes: &[u8]) -> Result<Weight, String> {
        let size = if shape.is_empty() { 1 } else { size_of_shape(&shape)? };
        let (has, needs) = (bytes.len(), size * self.size());
        if has != needs {
            let fault = if has < needs { "it is cut short" } else { "it is too long" };
            return Err(format!(
                "{fault}: the shape {shape:?} takes {needs} bytes, and it has {has}"
            ));
        }
        let values: Vec<f64> = bytes.chunks_exact(self.size()).map(|one| self.value(one)).collect();
        Ok(match self {
            _ if !shape.is_empty() => Weight::Array(Array::new(shape, values)),
            Self::Signed(size) => Weight::Whole(signed(word(bytes), size)),
            _ => Weight::Real(values[0]),
        })
    }

    #[inline]
    fn value(self, bytes: &[u8]) -> f64 {
        let word = word(bytes);
        match self {
            Self::Float(2) => half(word as u16),
            Self::Float(4) => f32::from_bits(word as u32).into(),
            Self::Float(_) => f64::from_bits(word),
            Self::BrainFloat => f32::from_bits((word as u32) << 16).into(),
            Self::Signed(size) => signed(word, size) as f64,
            Self::Unsigned(_) => word as f64,
        }
    }
}

impl Weight {
    /// The type, shape and bytes that a binary file has for it, if it is a number or an array.
    pub(crate) fn tensor(&self) -> Option<(Element, &[usize], Vec<u8>)> {
        match self {
            Self::Real(number) => Some((Element::Float(8), &[], number.to_le_bytes().into())),
            Self::Whole(number) => Some((Element::Signed(8), &[], number.to_le_bytes().into())),
            Self::Array(array) => {
                Some((Element::Float(8), array.shape(), Element::bytes_of(array.values())))
            }
            Self::Flag(_) | Self::Text(_) => None,
        }
    }
}

#[inline]
fn word(bytes: &[u8]) -> u64 {
    let short = || bytes.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
    bytes.try_into().map_or_else(|_| short(), u64::from_le_bytes)
}

fn signed(word: u64, size: usize) -> i64 {
    let unused = 64 - 8 * size;
    (word << unused) as i64 >> unused
}

/// A sign, 5 bits of exponent with a bias of 15, and 10 of fraction.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (u32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction / f64::from(1 << 24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_type_is_read_exactly() {
        let cases: [(Element, &[u8], f64); 8] = [
            (Element::Float(2), &[0x00, 0xc1], -2.5),
            (Element::Float(2), &[0xff, 0x7b], 65_504.0),
            (Element::Float(2), &[0x01, 0x00], 5.960_464_477_539_063e-8),
            (Element::Float(2), &[0x00, 0xfc], f64::NEG_INFINITY),
            (Element::BrainFloat, &[0x20, 0xc0], -2.5),
            (Element::Float(4), &0.1_f32.to_le_bytes(), 0.1_f32.into()),
            (Element::Signed(2), &[0xfe, 0xff], -2.0),
            (Element::Unsigned(2), &[0xfe, 0xff], 65_534.0),
        ];
        for (element, bytes, value) in cases {
            assert_eq!(element.value(bytes), value, "{element:?}");
        }
    }
}
