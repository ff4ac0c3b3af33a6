//! The rules and the features again, a cell at a time.

use crate::problems::tetris::board::{Board, Placement};
use crate::problems::tetris::extended::EXTRAS;
use crate::problems::tetris::features::{BASIC, EXTENDED};
use crate::tetromino::Piece;

/// The board as rows of cells, from the floor up.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plain(Vec<Vec<bool>>);

impl Plain {
    pub(super) fn of(board: &Board) -> Self {
        let row = |y| board.columns().iter().map(|column| column >> y & 1 == 1).collect();
        Self((0..board.height()).map(row).collect())
    }

    /// The floor and the walls are filled, and the sky is empty.
    fn at(&self, x: i32, y: i32) -> bool {
        let cell = |row: &Vec<bool>| row.get(x as usize).copied().unwrap_or(true);
        y < 0 || self.0.get(y as usize).is_some_and(cell)
    }

    /// The board after a drop and its features, unless the piece sticks out.
    pub(super) fn drop(&self, placement: &Placement) -> Option<(Self, [f32; EXTENDED])> {
        let box_cells = (0..4).flat_map(|x| (0..4).map(move |y| (x, y)));
        let cells = box_cells.filter(|&(x, y)| placement.shape[x] >> y & 1 == 1);
        let cells: Vec<_> = cells.map(|(x, y)| (placement.left + x, y)).collect();
        let (mut after, mut row) = (self.clone(), self.0.len());
        while !cells.iter().any(|&(x, y)| self.at(x as i32, (row + y) as i32 - 1)) {
            row -= 1;
        }
        for &(x, y) in &cells {
            after.0.get_mut(row + y)?[x] = true;
        }
        let eroded = cells.iter().filter(|&&(_, y)| !after.0[row + y].contains(&false)).count();
        after.0.retain(|row| row.contains(&false));
        let lines = self.0.len() - after.0.len();
        after.0.resize(self.0.len(), vec![false; self.0[0].len()]);
        let landing = row as f32 + cells.iter().map(|cell| cell.1).max()? as f32 / 2.0;
        let counts = [eroded * lines, lines].into_iter().chain(after.features()).chain([row * row]);
        let counts = counts.chain(after.extras());
        let features: Vec<_> = [landing].into_iter().chain(counts.map(|n| n as f32)).collect();
        Some((after, features.try_into().unwrap()))
    }

    fn tops(&self) -> Vec<i32> {
        let top = |x| (0..self.0.len() as i32).rfind(|&y| self.at(x, y)).map_or(0, |y| y + 1);
        (0..self.0[0].len() as i32).map(top).collect()
    }

    /// The bottom rows of the placements of `piece` that touch the pile in all their columns.
    fn fits(&self, piece: Piece) -> Vec<i32> {
        let tops = self.tops();
        let fit = |Placement { left, shape }| {
            let columns = shape.into_iter().filter(|&cells| cells != 0).zip(&tops[left..]);
            let mut rows = columns.map(|(cells, top)| top - cells.trailing_zeros() as i32);
            rows.next().filter(|&first| rows.all(|row| row == first))
        };
        Placement::all(piece, tops.len()).into_iter().filter_map(fit).collect()
    }

    fn extras(&self) -> [usize; EXTRAS] {
        let (width, height, tops) = (self.0[0].len() as i32, self.0.len() as i32, self.tops());
        let fits = Piece::ALL.map(|piece| self.fits(piece));
        let lowest = |p: Piece| *fits[p as usize].iter().min().unwrap_or(&height) as usize;
        let spare = |p: Piece| usize::from(fits[p as usize].len() > 1);
        let open = |n| *tops.windows(n).filter_map(|w| w.iter().max()).min().unwrap() as usize;
        let side = |x: i32| tops.get(x as usize).copied().unwrap_or(i32::MAX);
        let is_hole = |x, y| !self.at(x, y) && y < side(x);
        let is_cover = |x, y| self.at(x, y) && (0..y).any(|below| is_hole(x, below));
        let rows_with = |is: &dyn Fn(i32, i32) -> bool| -> Vec<i32> {
            (0..height).filter(|&y| (0..width).any(|x| is(x, y))).collect()
        };
        let (holed, cover) = (rows_with(&is_hole), rows_with(&is_cover));
        let gaps = |&y: &i32| (0..width).filter(|&x| !self.at(x, y)).count();
        let lacking = |most| (0..height).filter(|y| !holed.contains(y) && gaps(y) <= most).count();
        let above = holed.last().map_or(0, |y| y + 1);
        let lids = (0..width).filter(|&x| is_hole(x, above - 1)).map(|x| side(x) - above);
        [
            lowest(Piece::S) + lowest(Piece::Z),
            lowest(Piece::J) + lowest(Piece::L),
            lowest(Piece::T),
            spare(Piece::S) + spare(Piece::Z),
            spare(Piece::J) + spare(Piece::L),
            open(2),
            open(3),
            tops.windows(2).filter(|w| w[0] == w[1]).count(),
            tops.windows(3).filter(|w| w[0] == w[2]).count(),
            tops.windows(3).filter(|w| w[1] > w[0].max(w[2])).count(),
            (side(0) + side(width - 1)) as usize,
            (0..width).map(|x| (side(x - 1).min(side(x + 1)) - side(x) - 3).max(0) as usize).sum(),
            tops.iter().flat_map(|&top| 0..top).filter(|&y| y >= height - 3).count(),
            lacking(2),
            lacking(1).min(1),
            lids.max().unwrap_or(0) as usize,
            gaps(&above),
            cover.len(),
            cover.iter().map(gaps).sum(),
            holed.iter().map(gaps).sum(),
        ]
    }

    fn features(&self) -> [usize; BASIC - 4] {
        let (width, height) = (self.0[0].len() as i32, self.0.len() as i32);
        let cells = |w, h| (0..w).flat_map(move |x| (0..h).map(move |y| (x, y)));
        let tops = self.tops();
        let is_hole = |x: i32, y| !self.at(x, y) && y < tops[x as usize];
        let holes: Vec<_> = cells(width, height).filter(|&(x, y)| is_hole(x, y)).collect();
        let is_well =
            |&(x, y): &(i32, i32)| !self.at(x, y) && self.at(x - 1, y) && self.at(x + 1, y);
        let empty_run = |(x, y): (i32, i32)| (0..=y).rev().take_while(|&y| !self.at(x, y)).count();
        let filled_run = |&(x, y): &(i32, i32)| (y + 1..).take_while(|&y| self.at(x, y)).count();
        let side = |x: i32| tops.get(x as usize).copied().unwrap_or(i32::MAX);
        let depths = (0..width).map(|x| (side(x - 1).min(side(x + 1)) - side(x)).max(0) as usize);
        let steps: Vec<i32> = tops.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let occurring = |wanted: &[i32]| wanted.iter().filter(|step| steps.contains(step)).count();
        let lowest = |step| {
            let pairs = tops.windows(2).filter(|pair| pair[1] - pair[0] == step);
            pairs.map(|pair| pair[1]).min().unwrap_or(height) as usize
        };
        [
            cells(width + 1, height).filter(|&(x, y)| self.at(x, y) != self.at(x - 1, y)).count(),
            cells(width, height + 1).filter(|&(x, y)| self.at(x, y) != self.at(x, y - 1)).count(),
            holes.len(),
            cells(width, height).filter(is_well).map(empty_run).sum(),
            holes.iter().map(filled_run).sum(),
            (0..height).filter(|&y| holes.iter().any(|hole| hole.1 == y)).count(),
            occurring(&[-2, -1, 0, 1, 2]),
            *tops.iter().max().unwrap() as usize,
            depths.clone().max().unwrap(),
            holes.iter().filter(|&&(x, y)| !is_hole(x, y + 1)).count(),
            cells(width, height).filter(|&(x, y)| self.at(x, y)).count(),
            depths.clone().sum(),
            steps.iter().map(|step| step.unsigned_abs() as usize).sum(),
            occurring(&[0]),
            occurring(&[-1, 1]),
            tops.iter().map(|top| (top * top) as usize).sum(),
            lowest(0),
            lowest(-1) + lowest(1),
            [[0, 1], [-1, 0]].iter().filter(|fit| steps.windows(2).any(|s| s == *fit)).count(),
            depths.filter(|&depth| depth >= 3).count(),
            holes.iter().map(|hole| hole.1 as usize + 1).max().unwrap_or(0),
        ]
    }

    /// The board after the first of the best placements.
    pub(super) fn play(&self, piece: Piece, weights: &[f64]) -> Option<Self> {
        let all = Placement::all(piece, self.0[0].len());
        let rated =
            all.iter().filter_map(|placement| self.drop(placement)).map(|(after, features)| {
                (features.iter().zip(weights).fold(0.0, |sum, (f, &w)| sum + w as f32 * f), after)
            });
        rated.reduce(|best, other| if other.0 > best.0 { other } else { best }).map(|best| best.1)
    }
}
