//! One frame as lines of text.

use console::{Alignment, Style, measure_text_width, pad_str};
use genitor_solvers::replay::{Block, Frame, Picture};

use super::is_light;
use crate::output::count;

/// The columns and lines of a cell that holds a number, and of any other.
const TILE: (usize, usize) = (8, 3);
const SQUARE: (usize, usize) = (2, 1);

/// The board, with the figures and panels to its right. With no colour, blocks show their symbols.
pub(super) fn draw(frame: &Frame, title: &str, in_colour: bool) -> Vec<String> {
    let pen = Pen(Style::new().force_styling(in_colour), in_colour);
    let figure = |name, value| format!("{} {}", pen.faint(name), pen.bold(&count(value)));
    let mut side = vec![
        pen.bold(title),
        figure("Score", frame.score),
        figure("Move ", frame.moves),
        frame.note.clone(),
    ];
    let panels = frame.panels.iter().map(|(title, picture)| {
        [pen.faint(title)].into_iter().chain(pen.picture(picture, "")).collect()
    });
    side.extend(
        panels.reduce(beside).into_iter().flat_map(|lines| [vec![String::new()], lines]).flatten(),
    );
    let lines = beside(pen.boxed(pen.picture(&frame.board, "·")), side);
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

/// Two blocks of lines, side by side.
fn beside(left: Vec<String>, right: Vec<String>) -> Vec<String> {
    let width = left.iter().map(|line| measure_text_width(line)).max().unwrap_or(0) + 2;
    let line = |index| {
        let [left, right] = [&left, &right].map(|all| all.get(index).map_or("", String::as_str));
        pad_str(left, width, Alignment::Left, None).into_owned() + right
    };
    (0..left.len().max(right.len())).map(line).collect()
}

/// The plain style, and whether styles show.
struct Pen(Style, bool);

impl Pen {
    fn faint(&self, text: &str) -> String {
        self.0.clone().dim().apply_to(text).to_string()
    }

    fn bold(&self, text: &str) -> String {
        self.0.clone().bold().apply_to(text).to_string()
    }

    fn boxed(&self, lines: Vec<String>) -> Vec<String> {
        let rule = "─".repeat(lines.first().map_or(0, |line| measure_text_width(line)));
        let wall = self.faint("│");
        let middle = lines.iter().map(|line| format!("{wall}{line}{wall}"));
        let (top, floor) = (self.faint(&format!("┌{rule}┐")), self.faint(&format!("└{rule}┘")));
        [top].into_iter().chain(middle).chain([floor]).collect()
    }

    fn picture(&self, picture: &Picture, empty: &str) -> Vec<String> {
        let has_numbers = picture.rows().flatten().flatten().any(|block| block.number.is_some());
        let (width, height) = if has_numbers { TILE } else { SQUARE };
        let line = |row: &[Option<Block>], is_middle: bool| {
            let centred = |text: &str| format!("{:^width$}", if is_middle { text } else { "" });
            let cell = |cell: &Option<Block>| match cell {
                Some(block) => self.paint(block).apply_to(centred(&self.label(block))).to_string(),
                None => self.faint(&centred(empty)),
            };
            row.iter().map(cell).collect()
        };
        picture
            .rows()
            .flat_map(|row| (0..height).map(move |y| line(row, y == height / 2)))
            .collect()
    }

    fn label(&self, block: &Block) -> String {
        match (block.number, self.1) {
            (Some(number), _) if block.is_new => format!("[{number}]"),
            (Some(number), _) => number.to_string(),
            (None, _) if block.is_clearing => "**".to_owned(),
            (None, true) => (if block.is_new { "[]" } else { "" }).to_owned(),
            (None, false) if block.is_new => format!("{}<", block.symbol),
            (None, false) => block.symbol.to_string(),
        }
    }

    fn paint(&self, block: &Block) -> Style {
        const BLACK: u8 = 16;
        const WHITE: u8 = 231;
        let (style, colour) = (self.0.clone().bold(), nearest_of_256(block.colour));
        match block.is_clearing {
            true => style.color256(colour).on_color256(WHITE),
            false => style
                .color256(if is_light(block.colour) { BLACK } else { WHITE })
                .on_color256(colour),
        }
    }
}

/// The nearest colour in the 6×6×6 cube that terminals share.
fn nearest_of_256(colour: [u8; 3]) -> u8 {
    // The levels are 0, 95, 135, 175, 215 and 255.
    let level = |part: u8| if part < 48 { 0 } else { ((part - 35) / 40).max(1) };
    16 + colour.into_iter().fold(0, |index, part| 6 * index + level(part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_go_to_the_nearest_in_the_cube() {
        let colours = [[0, 0, 0], [255, 255, 255], [250, 50, 40], [0, 135, 214]];
        assert_eq!(colours.map(nearest_of_256), [16, 231, 202, 32]);
    }
}
