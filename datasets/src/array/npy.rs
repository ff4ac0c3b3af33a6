//! NumPy's `.npy` file, which is also the form in which arrays travel and are stored.
//!
//! ```text
//! \x93NUMPY  major  minor  length  {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }  data
//! ```
//!
//! The crates that read one bring a parser of Python literals, and allocate whatever its header claims.

use std::iter::repeat_n;
use std::sync::Arc;

use super::{Array, Element};
use crate::Weight;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy starts the data at a multiple of this.
const ALIGNMENT: usize = 64;

impl Array {
    /// Its `.npy` file, which is made once.
    pub fn npy(&self) -> Arc<[u8]> {
        Arc::clone(self.npy.get_or_init(|| {
            let header = write(Element::Float(8), &self.shape, &[]);
            let mut file = Arc::from_iter(repeat_n(0, header.len() + size_of_val(&*self.values)));
            let (start, data) = Arc::make_mut(&mut file).split_at_mut(header.len());
            start.copy_from_slice(&header);
            for (bytes, value) in data.as_chunks_mut().0.iter_mut().zip(&self.values) {
                *bytes = value.to_le_bytes();
            }
            file
        }))
    }

    /// The array of finite numbers that a `.npy` file holds.
    pub fn from_npy(bytes: &[u8]) -> Result<Arc<Self>, String> {
        let array = read(bytes)?.array().cloned().ok_or("it holds one number, and no array")?;
        array.finite().map_err(|words| format!("it {words}"))
    }
}

/// `element` is one of the two that [`Weight::tensor`] gives.
pub(crate) fn write(element: Element, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let kind = if matches!(element, Element::Signed(_)) { 'i' } else { 'f' };
    let sides = shape.iter().fold(String::new(), |sides, side| format!("{sides}{side}, "));
    let header = format!("{{'descr': '<{kind}8', 'fortran_order': False, 'shape': ({sides}), }}");
    let before = MAGIC.len() + 4;
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let header = format!("{header:<0$}\n", length - 1);
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

pub(crate) fn read(bytes: &[u8]) -> Result<Weight, String> {
    let (header, data) = split(bytes.strip_prefix(MAGIC).ok_or("it is not a .npy file")?)
        .ok_or("it is cut short in its header")?;
    let header = String::from_utf8_lossy(header).replace([' ', '\'', '"'], "");
    let entry = |key: &str, end: &[char]| {
        let value = header.split_once(key).and_then(|(_, rest)| rest.split(end).next());
        value.ok_or_else(|| format!("its header has no `{}`", key.trim_end_matches([':', '('])))
    };
    let sides = entry("shape:(", &[')'])?.split(',').filter(|side| !side.is_empty());
    let shape = sides.map(|side| side.trim_end_matches('L').parse()).collect::<Result<_, _>>();
    let shape: Vec<usize> = shape.map_err(|_| "its header's `shape` is malformed")?;
    let descr = entry("descr:", &[',', '}'])?;
    let element = element(descr).ok_or_else(|| {
        format!("its type is `{descr:.20}`, and only real and whole numbers can be weights")
    })?;
    let mut swapped = Vec::new();
    if descr.starts_with('>') {
        swapped.extend(data.chunks(element.size()).flat_map(|one| one.iter().rev()));
    }
    let is_column_major = entry("fortran_order:", &[',', '}'])? == "True";
    Ok(match element.weight(shape, if swapped.is_empty() { data } else { &swapped })? {
        Weight::Array(array) if is_column_major => Weight::Array(in_row_major_order(&array)),
        other => other,
    })
}

/// The header and the data. From version 2 on, the header's length takes four bytes.
fn split(after_magic: &[u8]) -> Option<(&[u8], &[u8])> {
    let ([major, _], rest) = after_magic.split_first_chunk()?;
    let (length, rest) = rest.split_at_checked(if *major == 1 { 2 } else { 4 })?;
    rest.split_at_checked(length.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
}

fn element(descr: &str) -> Option<Element> {
    let (kind, size) = descr.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    match (kind, size.parse().ok()?) {
        ("f", size @ (2 | 4 | 8)) => Some(Element::Float(size)),
        ("i", size @ (1 | 2 | 4 | 8)) => Some(Element::Signed(size)),
        ("u" | "b", size @ (1 | 2 | 4 | 8)) => Some(Element::Unsigned(size)),
        _ => None,
    }
}

/// `stored` has its values with the first index changing fastest.
fn in_row_major_order(stored: &Array) -> Arc<Array> {
    let value = |mut place: usize| {
        let source = stored.shape.iter().rev().fold(0, |source, side| {
            let index = place % side;
            place /= side;
            source * side + index
        });
        stored.values[source]
    };
    Array::new(stored.shape.clone(), (0..stored.values.len()).map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(header: &str, data: &[u8]) -> Vec<u8> {
        [MAGIC, &[2, 0], &(header.len() as u32).to_le_bytes(), header.as_bytes(), data].concat()
    }

    #[test]
    fn it_reads_what_it_writes_and_refuses_every_part_of_that() {
        let array = Array::new(vec![2, 1, 2], vec![0.1, -0.0, 3e300, 4.0]);
        let bytes = array.npy();
        assert_eq!((bytes.len() - 32) % ALIGNMENT, 0);
        assert_eq!(Array::from_npy(&bytes).unwrap().id(), array.id());
        for length in MAGIC.len()..bytes.len() {
            assert!(Array::from_npy(&bytes[..length]).unwrap_err().contains("cut short"));
        }
    }

    #[test]
    fn it_reads_either_order_of_bytes_and_of_indices() {
        let header = "{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3)}";
        let read = Array::from_npy(&file(header, &[0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 255, 250]));
        assert_eq!(read.unwrap(), Array::new(vec![2, 3], vec![1.0, 2.0, 3.0, 4.0, 5.0, -6.0]));
    }

    #[test]
    fn a_refusal_says_why() {
        let nan = [0.0, f32::NAN].map(f32::to_le_bytes);
        for (descr, shape, data, cause) in [
            ("|O", "1,", &[][..], "its type is `|O`"),
            ("<c16", "1,", &[], "only real and whole numbers"),
            ("<f8", "99999999999, 99999999999", &[], "over the limit"),
            ("<f8", "-1,", &[], "malformed"),
            ("<f4", "1, 2", nan.as_flattened(), "has NaN at [0][1]"),
        ] {
            let header =
                format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape})}}");
            let error = Array::from_npy(&file(&header, data)).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
