//! Puzzle files: a tile a line, in one of three forms that differ in the order of the edges; a
//! [row](super::rows) of tiles a line; or a game that GNOME Tetravex has saved.

use std::fmt;
use std::str::FromStr;

use genitor_datasets::{InputError, Line, Text, whole_number};

use super::board::{Board, MAX_SIDE, Side, Size, Tile};
use super::gnome::{self, Saved};
use super::rows;
use crate::table::{Divider, Row, is_rule};

/// The order in which a file lists a tile's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edges([Side; 4]);

impl Edges {
    /// The order of files without a header, and of tiles that are four digits.
    const BARE: Self = Self([Side::North, Side::West, Side::East, Side::South]);
    /// The order of files with a header.
    const HEADED: Self = Self([Side::West, Side::North, Side::East, Side::South]);
    /// The order of GNOME Tetravex.
    const CLOCKWISE: Self = Self([Side::North, Side::East, Side::South, Side::West]);
    /// Orders that files are known to use, which include every way to pair opposite edges.
    pub(super) const COMMON: [Self; 4] = [
        Self::BARE,
        Self::HEADED,
        Self::CLOCKWISE,
        Self([Side::North, Side::South, Side::West, Side::East]),
    ];

    fn tile(self, listed: [u32; 4]) -> Tile {
        let mut tile = [0; 4];
        self.0.into_iter().zip(listed).for_each(|(side, number)| tile[side as usize] = number);
        tile
    }

    pub(super) fn in_words(self) -> String {
        self.0.map(Side::name).join(", ")
    }
}

impl FromStr for Edges {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |letter| Side::ALL.into_iter().find(|side| side.name().starts_with(letter));
        let sides: Option<Vec<_>> = text.to_ascii_lowercase().chars().map(side).collect();
        match sides.and_then(|sides| <[Side; 4]>::try_from(sides).ok()) {
            Some(sides) if Side::ALL.iter().all(|side| sides.contains(side)) => Ok(Self(sides)),
            _ => Err(format!("`{text}` is not the letters n, e, s and w in some order")),
        }
    }
}

impl fmt::Display for Edges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|side| f.write_str(&side.name()[..1]))
    }
}

/// A file as it is written, before its shape and the order of its edges are decided.
#[derive(Debug)]
pub(super) struct Listing<'a> {
    text: &'a Text,
    header: Option<(Line<'a>, Size)>,
    tiles: Vec<[u32; 4]>,
    fixed: Vec<bool>,
    /// The order of edges, where the way that its tiles are written decides that.
    edges: Option<Edges>,
    /// The board that its lines draw, if each is a row.
    shape: Option<Size>,
}

impl<'a> Listing<'a> {
    pub(super) fn parse(text: &'a Text) -> Result<Self, InputError> {
        if let Some(Saved { line, size, tiles }) = gnome::read(text)? {
            let (header, fixed) = (Some((line, size)), vec![false; tiles.len()]);
            return Ok(Self {
                text,
                header,
                tiles,
                fixed,
                edges: Some(Edges::CLOCKWISE),
                shape: None,
            });
        }
        let mut listing = Self {
            text,
            header: None,
            tiles: Vec::new(),
            fixed: Vec::new(),
            edges: None,
            shape: None,
        };
        let lines = text.lines().filter(|line| !is_rule(line.before_comment()));
        let rows = lines.map(|line| Row::of_words(line, line.before_comment()));
        let rows = rows.filter(|row| !row.is_blank() && !row.is_dashes());
        let mut lines = Vec::new();
        for row in rows.skip_while(is_title) {
            let (line, fields) = (row.line, row.filled().collect::<Vec<_>>());
            let edges: Vec<_> = rows::tiles(&fields).into_iter().map(|(edge, _)| edge).collect();
            // What is left of a tile with blank edges could pass for a header, or for four digits.
            if edges.len() < 4 && row.divider != Divider::Tab && has_gap(&row) {
                return Err(line.error("a cell is blank; every edge of a tile needs its number"));
            }
            if listing.header.is_none() && lines.is_empty() && is_header(&edges) {
                let size = edges.join("x").parse().map_err(|cause| line.error(cause))?;
                listing.header = Some((line, size));
            } else {
                lines.push((line, fields));
            }
        }
        listing.read_tiles(lines)?;
        match (listing.header, listing.tiles.len()) {
            (Some((_, size)), count) if count < size.area() => {
                let area = size.area();
                Err(text
                    .error(format!("the file ends after {count} of the {area} tiles of {size}")))
            }
            (_, 0) => Err(text.error("there are no tiles; write one a line, such as `1654`")),
            _ => Ok(listing),
        }
    }

    fn read_tiles(&mut self, lines: Vec<(Line<'a>, Vec<&str>)>) -> Result<(), InputError> {
        let (lines, fields): (Vec<_>, Vec<_>) = lines.into_iter().unzip();
        let are_rows = rows::are_rows(&fields, self.header.map(|(_, size)| size.area()));
        let lengths: Vec<_> = fields.iter().map(|row| rows::tiles(row).len()).collect();
        if are_rows && lengths.iter().all(|length| *length == lengths[0]) {
            self.shape = format!("{}x{}", lengths.len(), lengths[0]).parse().ok();
        }
        for (line, mut fields) in lines.into_iter().zip(fields) {
            if are_rows {
                let mut tiles = rows::tiles(&fields).into_iter();
                tiles.try_for_each(|(tile, is_fixed)| self.add(line, &[tile], is_fixed))?;
            } else {
                let fixed = fields.pop_if(|last| last.ends_with('@'));
                fields.extend(
                    fixed.and_then(|last| last.strip_suffix('@')).filter(|f| !f.is_empty()),
                );
                self.add(line, &fields, fixed.is_some())?;
            }
        }
        Ok(())
    }

    fn add(&mut self, line: Line<'_>, fields: &[&str], is_fixed: bool) -> Result<(), InputError> {
        let room = self.header.map_or(MAX_SIDE * MAX_SIDE, |(_, size)| size.area());
        if self.tiles.len() == room {
            let whose = if self.header.is_some() { "the header's" } else { "the largest" };
            return Err(line.error(format!("{whose} board has room for only {room} tiles")));
        }
        self.tiles.push(numbers(fields).map_err(|cause| line.error(cause))?);
        self.fixed.push(is_fixed);
        self.edges = self.edges.or((fields.len() == 1).then_some(Edges::BARE));
        Ok(())
    }

    /// The order of edges that its form has.
    pub(super) fn usual_edges(&self) -> Edges {
        self.edges.unwrap_or(if self.header.is_some() { Edges::HEADED } else { Edges::BARE })
    }

    /// Its size: that of the header, or the one that is `wanted`, or a square, or its rows'.
    pub(super) fn size(&self, wanted: Option<Size>) -> Result<Size, InputError> {
        let (count, side) = (self.tiles.len(), self.tiles.len().isqrt());
        match (self.header, wanted) {
            (Some((line, size)), Some(wanted)) if size != wanted => {
                Err(line.error(format!("the header says {size}, but the setting `size` {wanted}")))
            }
            (Some((_, size)), _) => Ok(size),
            (None, Some(size)) if size.area() == count => Ok(size),
            (None, Some(size)) => {
                Err(self.text.error(format!("{count} tiles do not make a {size} board")))
            }
            (None, None) if side * side == count => Ok(Size { rows: side, columns: side }),
            (None, None) => self.shape.filter(|shape| shape.rows > 1).ok_or_else(|| {
                self.text.error(format!(
                    "{count} tiles do not make a square; if none is missing, set size=ROWSxCOLUMNS"
                ))
            }),
        }
    }

    /// Its tiles on a board of a [size](Self::size) that it gave.
    pub(super) fn board(&self, size: Size, edges: Edges) -> Board {
        let tiles = self.tiles.iter().map(|&listed| edges.tile(listed)).collect();
        Board { size, tiles, fixed: self.fixed.clone() }
    }
}

/// Words, a label such as `No. 1`, or a date. A tile with a slip of the finger in it is not one.
fn is_title(row: &Row<'_>) -> bool {
    let (line, numbers) = (row.line, row.filled().filter_map(whole_number).count());
    if row.filled().count() == 4 && (numbers == 4 || numbers == 3 && row.divider != Divider::Space)
    {
        return false;
    }
    let tiles = row.filled().filter(|field| rows::is_tile(field)).count();
    if tiles >= 2 && 2 * tiles >= row.filled().count() {
        return false;
    }
    let count =
        |class: fn(char) -> bool| line.fields().flat_map(str::chars).filter(|&c| class(c)).count();
    let is_label = line.text().starts_with(char::is_alphabetic) && count(char::is_numeric) < 3;
    let is_date = line.fields().any(|field| field.matches(['-', '/']).count() == 2);
    count(char::is_alphabetic) >= 3 || count(char::is_numeric) == 0 || is_label || is_date
}

/// Whether it has a blank cell between two numbers.
fn has_gap(row: &Row<'_>) -> bool {
    row.trimmed().windows(2).any(|pair| pair[0].is_empty() && !["", "@"].contains(&pair[1]))
}

/// `rows columns`, `ROWSxCOLUMNS`, or the side of a square.
fn is_header(fields: &[&str]) -> bool {
    match fields {
        [only] => only.len() <= 2 || only.parse::<Size>().is_ok() && only.contains(['x', 'X', '×']),
        _ => fields.len() == 2 && !fields.iter().any(|field| rows::is_tile(field)),
    }
}

fn numbers(fields: &[&str]) -> Result<[u32; 4], String> {
    let number = |field: &str| {
        let number = whole_number(field).and_then(|number| u32::try_from(number).ok());
        number.ok_or_else(|| format!("`{field:.20}` is not a number from 0 to {}", u32::MAX))
    };
    match *fields {
        [a, b, c, d] => Ok([number(a)?, number(b)?, number(c)?, number(d)?]),
        [digits] => match <[u8; 4]>::try_from(digits.as_bytes()) {
            Ok(bytes) if bytes.iter().all(u8::is_ascii_digit) => {
                Ok(bytes.map(|digit| u32::from(digit - b'0')))
            }
            Err(_) if digits.len() < 4 && number(digits).is_ok() => {
                Err(format!("`{digits}` is not four digits; has it lost a leading zero?"))
            }
            _ => Err(format!("`{digits:.20}` is not four digits")),
        },
        _ => Err(format!("a tile has 4 edges, but this line has {}", fields.len())),
    }
}

/// The board in the form that has a header.
pub(super) fn write(board: &Board, edges: Option<Edges>) -> String {
    let line = |(tile, &fixed): (&Tile, &bool)| {
        let numbers = edges.unwrap_or(Edges::HEADED).0.map(|side| tile[side as usize].to_string());
        numbers.join(" ") + if fixed { " @\n" } else { "\n" }
    };
    let tiles: String = board.tiles.iter().zip(&board.fixed).map(line).collect();
    format!("{} {}\n{tiles}", board.size.rows, board.size.columns)
}
