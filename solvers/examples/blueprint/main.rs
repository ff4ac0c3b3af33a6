//! Designs a drawing for Colour Brick's blueprint player: a board that one last cell sets off for as
//! many points as can be found.
//!
//! ```text
//! cargo run --release -p genitor-solvers --example blueprint -- COLOURS ROWS TRIES SEED
//! ```
//!
//! Each try lays the last few steps of a [`fuse`], finds a [`colouring`] that makes a blast of the
//! cells above them, and grows the fuse backwards until the board is full. The best third are then
//! improved for longer, and so on until one is left. The same arguments give the same board.

mod board;
mod brief;
mod colouring;
mod fuse;

use std::cmp::Reverse;
use std::error::Error;
use std::iter::repeat_with;

use rand::{RngExt, SeedableRng};

use crate::board::{Board, WIDTH};
use crate::brief::{Brief, Random, below};
use crate::colouring::Layout;

/// The ways of littering a board on which it is judged.
const SAMPLES: u32 = 200;

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Result<Vec<u32>, _> = std::env::args().skip(1).map(|word| word.parse()).collect();
    let Ok(&[colours @ 3..=7, rows @ 10..=18, tries, seed]) = numbers.as_deref() else {
        return Err("expected COLOURS from 3 to 7, ROWS from 10 to 18, TRIES and SEED".into());
    };
    let brief = Brief { colours: colours as u8, rows: rows as usize };
    let random = &mut Random::seed_from_u64(seed.into());
    let mut pool: Vec<_> = (0..tries).filter_map(|_| first(brief, random)).collect();
    let mut rounds = 2;
    while pool.len() > 1 {
        pool.sort_by_cached_key(|board| Reverse(brief.merit(board, SAMPLES) as u32));
        pool.truncate(pool.len().div_ceil(3));
        for board in &mut pool {
            *board = (0..rounds).fold(*board, |board, _| improve(board, brief, random));
        }
        rounds = rounds * 5 / 2;
    }
    let best = pool.pop().ok_or("no try gave a drawing; ask for more")?;
    let board = polish(best, 3000, SAMPLES / 2, brief, random);
    let (points, _) = board.cascade();
    print!("# Designed with `{colours} {rows} {tries} {seed}`. It scores {points}.\n{board}");
    Ok(())
}

/// A whole board, from nothing.
fn first(brief: Brief, random: &mut Random) -> Option<Board> {
    let (core, steps) = repeat_with(|| fuse::core(brief.rows, random)).flatten().next()?;
    let layout = Layout::of(core, steps);
    let board = layout.anneal(brief.colours, 2.0, 200_000, random)?;
    fuse::grow(board, layout.fuse(), steps, brief, random)
}

/// The better of `board` and what comes of burning part of its fuse, colouring it afresh, growing
/// the fuse again and polishing.
fn improve(board: Board, brief: Brief, random: &mut Random) -> Board {
    let steps = board.steps_to_blast();
    let burnt = below(steps.max(2) - 1, random);
    let Some((rest, _)) = board.stages().nth(burnt) else { return board };
    let layout = Layout::of(rest, steps - burnt);
    let heat = random.random_range(0.6..2.2);
    let coloured = layout.anneal(brief.colours, heat, 500_000, random).unwrap_or(rest);
    fuse::grow(coloured, layout.fuse(), steps - burnt, brief, random)
        .filter(|grown| brief.merit(grown, 0) > 0.75 * brief.merit(&board, 0))
        .map(|grown| polish(grown, 8000, 0, brief, random))
        .filter(|new| brief.merit(new, SAMPLES) > brief.merit(&board, SAMPLES))
        .unwrap_or(board)
}

/// Changes, adds or removes one cell at a time, and accepts ever smaller losses.
fn polish(
    mut board: Board,
    changes: u32,
    samples: u32,
    brief: Brief,
    random: &mut Random,
) -> Board {
    let mut merit = brief.merit(&board, samples);
    let mut best = (merit, board);
    for left in (0..changes).rev() {
        let x = below(WIDTH, random);
        let y = below(brief.rows, random).min(board.height(x));
        let is_buried = y + 1 < board.height(x);
        let mut changed = board;
        changed.set(x, y, random.random_range(u8::from(is_buried)..=brief.colours));
        let slack = 0.04 * f64::from(left) / f64::from(changes) * random.random::<f64>();
        let mut merits = [0, samples].into_iter().map(|samples| brief.merit(&changed, samples));
        let is_enough = |new: &f64| *new >= merit * (1.0 - slack);
        // Litter seldom raises the merit, so most changes fail without it.
        if changed != board
            && merits.next().is_some_and(|clean| is_enough(&clean))
            && let Some(new) = merits.next().filter(is_enough)
        {
            (board, merit) = (changed, new);
        }
        if merit > best.0 {
            best = (merit, board);
        }
    }
    best.1
}
