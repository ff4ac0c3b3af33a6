//! Designs a drawing for Colour Brick's blueprint player: a board that one last cell sets off for as many
//! points as can be had for each brick that it takes to build.
//!
//! ```text
//! cargo run --release -p genitor-solvers --example blueprint -- COLOURS SEED ROUNDS [DRAWING]
//! ```
//!
//! It starts from the file `DRAWING`, or else from a [`core`]: the last few steps of a fuse, with a [`colouring`] that
//! makes a blast of the cells above them. Each round burns part of the [`fuse`] of the best drawings so far, changes the
//! heights of some columns, colours them afresh and grows the fuse again. Successive halving then picks among these by
//! [`trial`] in play. The same arguments give the same board.

mod board;
mod brief;
mod colouring;
mod core;
mod fuse;
mod trial;

use std::array::from_fn;
use std::collections::HashSet;
use std::error::Error;

use rand::{RngExt, SeedableRng};

use crate::board::{Board, WIDTH};
use crate::brief::{Brief, Random, below};
use crate::colouring::Layout;
use crate::trial::Trial;

/// The first heights for three colours and for four. Rubble needs the rows above them.
const ROWS: [[usize; WIDTH]; 2] = [[16, 16, 16, 16, 16, 16, 16, 15, 15, 15], [15; WIDTH]];
/// The ways of littering a board on which it is judged.
const SAMPLES: u32 = 60;
/// The boards that a round makes, and the share of its parent's merit that one needs to be tried.
const CHILDREN: usize = 40;
const LEAST_MERIT: f64 = 0.87;
/// How many of a round's drawings are kept, and the games that those then have.
const HALVING: [(usize, u32); 4] = [(usize::MAX, 1), (10, 3), (6, 8), (4, 20)];

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let numbers: Result<Vec<u32>, _> = words.iter().take(3).map(|word| word.parse()).collect();
    let (Ok(&[colours @ 3..=4, seed, rounds @ 1..=u32::MAX]), ..=4) =
        (numbers.as_deref(), words.len())
    else {
        return Err("expected COLOURS, which is 3 or 4, SEED, ROUNDS and perhaps a DRAWING".into());
    };
    let brief = Brief { colours: colours as u8, rows: ROWS[colours as usize - 3] };
    let random = &mut Random::seed_from_u64(seed.into());
    let first = match words.get(3) {
        Some(path) => Board::parse(&std::fs::read_to_string(path)?),
        None => core::search(brief, random).ok_or("this seed gives no core")?,
    };
    let brief = Brief { rows: from_fn(|x| brief.rows[x].max(first.height(x))), ..brief };
    let (mut parents, mut trials, mut seen) = (vec![(first, brief)], Vec::new(), HashSet::new());
    for round in 1..=rounds {
        for _ in 0..CHILDREN {
            let (parent, brief) = parents[below(parents.len(), random)];
            let brief = reshaped(brief, random);
            let is_worthy = |child: &Board| {
                brief.merit(child, SAMPLES) > LEAST_MERIT * brief.merit(&parent, SAMPLES)
            };
            if let Some(child) = regrown(parent, brief, random).filter(is_worthy)
                && let child = polish(child, 300, SAMPLES, brief, random)
                && seen.insert(child)
            {
                trials.push(Trial::new(child, brief)?);
            }
        }
        for (kept, games) in HALVING {
            trials.truncate(kept);
            trials.iter_mut().try_for_each(|trial| trial.play(games))?;
            trials.sort_by(|a, b| b.rate().total_cmp(&a.rate()));
        }
        // A leader that has only been lucky is found out.
        let leader = trials.first_mut().ok_or("no fuse grows from this")?;
        leader.play(leader.games + 4)?;
        eprintln!(
            "round {round}: {:.0} points a brick, {} in all",
            leader.rate(),
            leader.board.cascade().0
        );
        parents = trials.iter().map(|trial| (trial.board, trial.brief)).collect();
    }
    let (board, _) = parents[0];
    print!("# Designed with `{}`. It scores {}.\n{board}", words.join(" "), board.cascade().0);
    Ok(())
}

/// Every other time, a few neighbouring columns may be a cell higher, or must be one lower.
fn reshaped(mut brief: Brief, random: &mut Random) -> Brief {
    let (first, count, change) = (below(WIDTH, random), 1 + below(4, random), below(4, random));
    for rows in brief.rows.iter_mut().skip(first).take(count) {
        *rows = (*rows + [0, 1, 1, 2][change] - 1).clamp(10, 18);
    }
    brief
}

/// What comes of burning part of the fuse of `board`, colouring the rest afresh, growing the fuse again and polishing.
fn regrown(board: Board, brief: Brief, random: &mut Random) -> Option<Board> {
    let steps = board.steps_to_blast();
    let burnt = below(steps.max(3) - 2, random);
    let ((mut rest, _), (blast, _)) = (board.stages().nth(burnt)?, board.stages().nth(steps)?);
    let fuse = Layout::of(rest, steps - burnt).fuse();
    for (x, rows) in brief.rows.into_iter().enumerate() {
        (fuse.height(x) <= rows).then_some(())?;
        let is_in_block = 2 * blast.height(x) > rows;
        rest.fill(x, if is_in_block { rows } else { rows.min(rest.height(x)) });
    }
    let layout = Layout::of(rest, steps - burnt);
    let coloured = layout.anneal(brief.colours, random.random_range(0.6..2.2), 200_000, random)?;
    let grown = fuse::grow(coloured, layout.fuse(), steps - burnt, brief, random)?;
    Some(polish(grown, 3000, 0, brief, random))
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
        let y = below(brief.rows[x], random).min(board.height(x));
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
