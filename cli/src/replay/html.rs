//! A game as one web page, which can be paused and stepped.

use genitor_coordinator::Page;
use genitor_solvers::replay::{Block, Frame, Picture};
use serde_json::{Value, json};

use super::{Billing, is_light};

/// The page of these frames. `is_cut` says that the game goes on after them.
pub(crate) fn page(frames: &[Frame], billing: &Billing, speed: f64, is_cut: bool) -> String {
    let mut palette = Palette(vec![None]);
    let frame = |frame: &Frame| {
        let pictures: Value = pictures(frame).map(|(_, picture)| palette.spell(picture)).collect();
        let Frame { moves, score, note, seconds, .. } = frame;
        json!({ "pictures": pictures, "moves": moves, "score": score, "note": note, "seconds": seconds })
    };
    let grid =
        |(title, picture): (_, &Picture)| json!({ "title": title, "width": picture.width() });
    let data = json!({
        "problem": billing.problem,
        "facts": billing.facts,
        "speed": speed,
        "isCut": is_cut,
        "grids": frames.iter().take(1).flat_map(pictures).map(grid).collect::<Value>(),
        "frames": frames.iter().map(frame).collect::<Value>(),
        "palette": palette.0.iter().map(|cell| cell.as_ref().map(block)).collect::<Value>(),
    });
    let modules = [include_str!("assets/grid.js"), include_str!("assets/replay.js")];
    Page::new(&[include_str!("assets/replay.css")], &modules).html(&data)
}

fn pictures(frame: &Frame) -> impl Iterator<Item = (&'static str, &Picture)> {
    let panels = frame.panels.iter().map(|(title, picture)| (*title, picture));
    [("Board", &frame.board)].into_iter().chain(panels)
}

/// The kinds of cell that have been met.
struct Palette(Vec<Option<Block>>);

impl Palette {
    /// A picture in reading order, with `A` for the first kind of cell, `B` for the next and so on.
    fn spell(&mut self, picture: &Picture) -> String {
        let letter = |cell: &Option<Block>| {
            let index = self.0.iter().position(|known| known == cell).unwrap_or_else(|| {
                self.0.push(*cell);
                self.0.len() - 1
            });
            ('A'..).nth(index).unwrap_or('A')
        };
        picture.rows().flatten().map(letter).collect()
    }
}

fn block(block: &Block) -> Value {
    let [red, green, blue] = block.colour;
    json!({
        "colour": format!("#{red:02x}{green:02x}{blue:02x}"),
        "isLight": is_light(block.colour),
        "symbol": block.symbol,
        "number": block.number,
        "isNew": block.is_new,
        "isClearing": block.is_clearing,
    })
}
