//! A solved board, for people and for programs.

use super::board::{Side, Tile};
use crate::solve::Solution;

pub(super) fn solution(rows: &[Vec<Tile>]) -> Solution {
    let clockwise =
        |tile: &Tile| [Side::North, Side::East, Side::South, Side::West].map(|s| tile[s as usize]);
    let json: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(clockwise).collect()).collect();
    Solution::new(draw(rows), json)
}

fn draw(rows: &[Vec<Tile>]) -> String {
    let width = rows.iter().flatten().flatten().max().map_or(1, |most| most.to_string().len());
    let rule = |left, join, right| {
        let cells = vec!["─".repeat(3 * width + 4); rows.first().map_or(0, Vec::len)];
        format!("{left}{}{right}", cells.join(join))
    };
    let line = |row: &[Tile], sides: [Option<Side>; 3]| {
        let cell = |tile: &Tile| {
            let [left, middle, right] =
                sides.map(|side| side.map_or(String::new(), |s| tile[s as usize].to_string()));
            format!(" {left:<width$} {middle:^width$} {right:>width$} │")
        };
        format!("│{}\n", row.iter().map(cell).collect::<String>())
    };
    let band = |row: &Vec<Tile>| {
        line(row, [None, Some(Side::North), None])
            + &line(row, [Some(Side::West), None, Some(Side::East)])
            + &line(row, [None, Some(Side::South), None])
    };
    let bands: Vec<_> = rows.iter().map(band).collect();
    let between = rule('├', "┼", '┤') + "\n";
    format!("{}\n{}{}", rule('┌', "┬", '┐'), bands.join(&between), rule('└', "┴", '┘'))
}
