//! The last few steps of a fuse, by simulated annealing.
//!
//! They lie under a block of cells on the left, and decide how great a blast that can be coloured for: the last step
//! must bend nearly every line across the block, and the earlier ones few. The first is one run that reaches out to the
//! right, where the rest of the fuse will grow.

use std::collections::HashMap;
use std::iter::repeat_with;

use rand::RngExt;

use crate::board::{Board, WIDTH};
use crate::brief::{Brief, Random, below};
use crate::colouring::Layout;
use crate::fuse::{SHAPES, lay};

/// The columns of the block. Six gave smaller drawings.
const BLOCK: usize = 7;
/// The cores that are tried, and the first temperature, as a share of the value. At 0.06 the search stuck.
const CHANGES: u32 = 10_000;
const TEMPERATURE: f64 = 0.15;
/// A core is coloured up to three times: with so many changes, if it has this share of the value that it needs.
const PASSES: [(u32, f64); 3] = [(10_000, 0.0), (20_000, 0.8), (60_000, 0.93)];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Run {
    /// Counted back from the blast.
    step: usize,
    shape: usize,
    x: usize,
    y: usize,
    /// Only to tell it from its neighbours.
    colour: u8,
}

impl Run {
    /// Short runs and low ones are likelier.
    fn random(step: usize, random: &mut Random) -> Self {
        let mut draw = |limit| below(limit, random);
        let rows = [2, 4, 12][draw(3)];
        let shape = draw(SHAPES.len()).min(draw(SHAPES.len()));
        Self { step, shape, x: draw(BLOCK + 1), y: draw(rows), colour: 1 + draw(3) as u8 }
    }
}

#[derive(Clone)]
struct Core(Vec<Run>);

impl Core {
    fn random(random: &mut Random) -> Self {
        let step = 2 + below(2, random);
        let mut runs = vec![Run::random(0, random), Run::random(0, random)];
        runs.push(Run { step, shape: 0, x: BLOCK - 1, y: 0, colour: 1 + below(3, random) as u8 });
        runs.extend((1..step).map(|step| Run::random(step, random)));
        Self(runs)
    }

    fn mutated(&self, random: &mut Random) -> Self {
        let mut core = self.clone();
        loop {
            let (at, steps, runs) = (below(core.0.len(), random), core.steps(), &mut core.0);
            match below(6, random) {
                0 => runs.push(Run::random(
                    below(steps + 1, random).min(below(steps + 1, random)),
                    random,
                )),
                1 if runs.len() > 2 => _ = runs.remove(at),
                2 => runs[at] = Run::random(runs[at].step, random),
                3 => runs[at].y = (runs[at].y + below(5, random)).saturating_sub(2),
                4 => runs[at].x = (runs[at].x + below(3, random)).saturating_sub(1),
                _ => runs[at].shape = Run::random(0, random).shape,
            }
            if below(2, random) == 0 {
                break;
            }
        }
        core.0.iter_mut().for_each(|run| run.colour = 1 + below(3, random) as u8);
        core
    }

    fn steps(&self) -> usize {
        self.0.iter().map(|run| run.step + 1).max().unwrap_or(0)
    }

    /// Its runs without their colours.
    fn outline(&self) -> Vec<Run> {
        let mut runs: Vec<_> = self.0.iter().map(|&run| Run { colour: 0, ..run }).collect();
        runs.sort();
        runs.dedup();
        runs
    }

    /// It under the block, if it then burns step by step as it is meant to.
    fn board(&self, brief: Brief) -> Option<Board> {
        let (mut board, mut runs, mut places) = (Board::default(), Board::default(), Vec::new());
        (0..BLOCK).for_each(|x| board.fill(x, brief.rows[x]));
        for step in 0..self.steps() {
            let mut cells = Board::default();
            for run in self.0.iter().filter(|run| run.step == step) {
                let is_laid = lay(SHAPES[run.shape], run.x, run.y, &mut places);
                (is_laid && places.iter().all(|&(x, y)| y + 2 < brief.rows[x])).then_some(())?;
                places.iter().for_each(|&(x, y)| cells.set(x, y, run.colour));
            }
            let all = (0..WIDTH).flat_map(|x| (0..cells.height(x)).map(move |y| (x, y)));
            for (x, y) in all.filter(|&(x, y)| cells.at(x, y) > 0) {
                (y <= board.height(x)).then_some(())?;
                board.insert(x, y, cells.at(x, y), brief.rows[x]);
            }
            runs = board.runs();
            (runs.count() > 0 && runs == cells.filled()).then_some(())?;
        }
        let reaches_out = runs.count() == 3 && runs.height(BLOCK) > 0;
        (reaches_out && board.stages().count() == self.steps()).then_some(board)
    }
}

/// What a coloured core would score with a step for each 3.2 cells of all but 6 of its room, as whole drawings have.
/// Cells that it leaves count against it.
fn value(board: &Board, steps: usize, brief: Brief) -> f64 {
    if board.steps_to_blast() != steps {
        return 0.0;
    }
    let (points, left) = board.cascade();
    let blast = (steps + 1) as f64;
    f64::from(points) / blast * (blast + (brief.room(board) - 6.0) / 3.2)
        / (1.0 + f64::from(left) / 150.0)
}

/// The best core that is found, coloured, with its blast.
pub(crate) fn search(brief: Brief, random: &mut Random) -> Option<Board> {
    let mut core = repeat_with(|| Core::random(random)).find(|core| core.board(brief).is_some())?;
    let (mut present, mut best) = (0.0, (0.0, None));
    // For each outline, its value so far and the passes that it has had.
    let mut known = HashMap::<_, (f64, usize)>::new();
    for change in 0..CHANGES {
        let others =
            repeat_with(|| core.mutated(random)).filter(|next| next.outline() != core.outline());
        let (board, next) = others.filter_map(|next| Some((next.board(brief)?, next))).next()?;
        let temperature = TEMPERATURE * (1.0 - f64::from(change) / f64::from(CHANGES));
        let needed = present * (1.0 + temperature * libm::log(random.random()));
        let ((found, passes), layout) =
            (known.entry(next.outline()).or_default(), Layout::of(board, next.steps()));
        while let Some(&(changes, _)) = PASSES.get(*passes).filter(|pass| *found >= needed * pass.1)
        {
            *passes += 1;
            let coloured = layout.anneal(brief.colours, 2.0, changes, random);
            let value = coloured.map_or(0.0, |board| value(&board, next.steps(), brief));
            *found = found.max(value);
            if value > best.0 {
                best = (value, coloured);
            }
        }
        if *found >= needed {
            (present, core) = (*found, next);
        }
    }
    best.1
}
