//! Numbers as spreadsheets write them, with a point or a comma and perhaps groups of thousands.

use crate::Weight;

/// What parts thousands, and never anything else.
const GROUPERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Which decimal marks a sheet is known to use.
#[derive(Clone, Copy, Debug)]
pub struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    /// Judges by the cells that can be read in only one way, or else by the delimiter.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone, has_semicolons: bool) -> Self {
        let shows = |mark, other| {
            cells.clone().any(|cell| {
                grouped_number(cell, mark).is_some() && grouped_number(cell, other).is_none()
            })
        };
        let (point, comma) = (shows('.', ','), shows(',', '.'));
        Self {
            point,
            comma: comma || has_semicolons && !point && cells.clone().any(|c| c.contains(',')),
        }
    }

    /// A cell's value. The error goes after the gene's name.
    pub fn weight(self, cell: &str) -> Result<Weight, String> {
        let weight = match (grouped_number(cell, '.'), grouped_number(cell, ',')) {
            (Some(by_point), Some(by_comma)) if by_point != by_comma => {
                // A spreadsheet that wants commas may have taken our points for thousands.
                match (cell.contains('.'), self.point, self.comma) {
                    (true, true, _) | (true, _, false) | (false, true, false) => by_point,
                    (false, false, true) => by_comma,
                    _ => {
                        return Err(format!(
                            "is `{}`, which may be {by_point} or {by_comma}; write it with no mark \
                             between thousands, or with four decimals",
                            cell.trim()
                        ));
                    }
                }
            }
            (Some(weight), _) | (_, Some(weight)) => weight,
            (None, None) => match cell.trim().to_lowercase().parse() {
                Ok(flag) => Weight::Flag(flag),
                Err(_) => Weight::Text(cell.trim().to_owned()),
            },
        };
        Ok(weight)
    }
}

/// The finite number that a cell is, if `mark` is its decimal mark.
pub fn grouped_number(cell: &str, mark: char) -> Option<Weight> {
    let cell = cell.trim().replace('−', "-");
    let (whole, fraction) = cell.split_at(cell.find([mark, 'e', 'E']).unwrap_or(cell.len()));
    let is_grouper = |c: char| c == '.' || c == ',' || GROUPERS.contains(&c);
    let groups: Vec<_> = whole.split(is_grouper).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && !fraction.contains(['e', 'E'])
        && groups[1..].iter().all(|group| group.len() == 3);
    if groups.len() > 1 && !is_grouped {
        return None;
    }
    let plain = groups.concat() + &fraction.replacen(mark, ".", 1);
    let real = || plain.parse().ok().filter(|real: &f64| real.is_finite()).map(Weight::Real);
    plain.parse().ok().map(Weight::Whole).or_else(real)
}
