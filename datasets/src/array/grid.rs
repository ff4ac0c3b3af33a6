//! An array as plain text: a line for each run of its last dimension. Any program can read that, and
//! any spreadsheet save it.

use std::fmt::Write;
use std::sync::Arc;

use super::Array;
use crate::weights::{DELIMITERS, Marks, rows};
use crate::{InputError, Line, Text, Weight};

impl Array {
    /// With spaces between the numbers.
    pub fn to_grid(&self) -> String {
        let mut text = String::new();
        for row in self.rows() {
            row.iter().for_each(|value| _ = write!(text, "{value:?} "));
            text.pop();
            text.push('\n');
        }
        text
    }

    /// The array of this shape that a text holds, unless that does not begin with a row of numbers. One
    /// of a single dimension may also be a column.
    pub fn from_grid(text: &Text, shape: &[usize]) -> Option<Result<Arc<Self>, InputError>> {
        let faults = |line: &Line<'_>| line.fields().filter(|f| f.parse::<f64>().is_err()).count();
        let is_numbers = |line: &Line<'_>| line.fields().next().is_some() && faults(line) == 0;
        let data = || text.lines().filter(|line| !line.is_comment());
        // A title may stand above them, but not in the place of a row: that is a row with a bad cell.
        let numbers = data().take(2).find(is_numbers)?;
        let rows: usize = shape[..shape.len().max(2) - 1].iter().product();
        let first = data().next().filter(|_| data().count() == rows).unwrap_or(numbers);
        let first = if faults(&first) < first.fields().count() { first } else { numbers };
        Some(read(&text.keeping(first.number()..usize::MAX), shape))
    }
}

fn read(text: &Text, shape: &[usize]) -> Result<Arc<Array>, InputError> {
    let data = || text.lines().filter(|line| !line.is_comment());
    let is_used =
        |mark: &u8| data().any(|line| line.before_comment().trim().contains(char::from(*mark)));
    let delimiter = DELIMITERS.into_iter().find(is_used).unwrap_or(b' ');
    let mut rows = rows(&text.without_comments(), delimiter);
    for row in &mut rows {
        // Only spaces may be doubled. A blank cell within a row is a missing number.
        let end = row.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |at| at + 1);
        row.cells.truncate(end);
        row.cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
    }
    let cells = rows.iter().flat_map(|row| &row.cells).map(String::as_str);
    let marks = Marks::of(cells, delimiter == b';');
    let size: usize = shape.iter().product();
    let is_column = shape.len() == 1 && rows.len() > 1;
    let columns = if is_column { 1 } else { shape[shape.len() - 1] };
    let mut values = Vec::with_capacity(size);
    for row in &rows {
        let refuse = |cause: String| InputError::at_line(text.name(), row.line, cause);
        if row.cells.len() != columns {
            let found = row.cells.len();
            return Err(refuse(format!(
                "the shape {shape:?} has rows of {columns}, and this has {found}"
            )));
        }
        for cell in &row.cells {
            let number = marks.weight(cell).ok().as_ref().and_then(Weight::number);
            values.push(
                number.ok_or_else(|| refuse(format!("`{cell:.40}` is not a finite number")))?,
            );
        }
    }
    if values.len() != size {
        let (wanted, found) = (size / columns, rows.len());
        return Err(
            text.error(format!("the shape {shape:?} has {wanted} rows, and this has {found}"))
        );
    }
    Ok(Array::new(shape.to_vec(), values))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, shape: &[usize]) -> Option<Result<Vec<f64>, String>> {
        let array = Array::from_grid(&Text::decode("t", text).unwrap(), shape)?;
        Some(array.map(|array| array.values.clone()).map_err(|error| error.to_string()))
    }

    #[test]
    fn a_grid_loads_as_programs_people_and_spreadsheets_write_it() {
        let array = Array::new(vec![2, 2], vec![1.0, -0.25, 1e-7, 4.0]);
        assert_eq!(array.to_grid(), "1.0 -0.25\n1e-7 4.0\n");
        for text in [
            &array.to_grid(),
            "Pawns\n  1  -0.25 # last rank\n\n1e-7   4",
            "1, -0.25,\n1E-07, 4,\n",
            "\"1\";\"-0,25\"\r\n0,0000001;4",
            "1\t-0,25\n1e-7\t4",
        ] {
            assert_eq!(read(text, &[2, 2]), Some(Ok(array.values.clone())), "{text}");
        }
        assert_eq!(read("1\n2\n", &[2]), read("1 2", &[2]));
        assert_eq!(read("gene,weight\na,1", &[2]), None);
    }

    #[test]
    fn a_grid_of_another_shape_is_refused_at_its_line() {
        for (text, error) in [
            ("1 2\n3", "t:2: the shape [2, 2] has rows of 2, and this has 1"),
            ("1 2", "t:1: the shape [2, 2] has 2 rows, and this has 1"),
            ("1 2\n3 nan", "t:2: `nan` is not a finite number"),
            ("1 2x\n3 4", "t:1: `2x` is not a finite number"),
            ("Pawns\n3 4", "t:2: the shape [2, 2] has 2 rows, and this has 1"),
            ("1,2\n,4", "t:2: `` is not a finite number"),
        ] {
            assert_eq!(read(text, &[2, 2]), Some(Err(error.to_owned())));
        }
    }
}
