//! Growing a fuse backwards from its blast, by beam search.
//!
//! To undo a step of a cascade is to insert runs that push every older run out of line.

use std::array::from_fn;
use std::collections::HashSet;

use rand::RngExt;

use crate::board::{Board, WIDTH};
use crate::brief::{Brief, Random, below};

/// The most runs in one step of the fuse.
const MOST_RUNS: u32 = 4;
/// The boards that the search keeps at each depth.
const BEAM: usize = 30;
/// The column and row steps of a run, and its length.
type Shape = (usize, isize, usize);
const SHAPES: [Shape; 7] =
    [(0, 1, 3), (1, 0, 3), (1, 1, 3), (1, -1, 3), (1, 0, 4), (1, 1, 4), (1, -1, 4)];

#[derive(Clone, Copy, Default)]
struct Node {
    board: Board,
    /// The cells that have been inserted, and those of them in the step that is being undone.
    fuse: Board,
    step: Board,
    /// The cells of the older runs that still stand.
    standing: Board,
    steps: u32,
    runs_in_step: u32,
}

impl Node {
    /// Adds `cells` to the step, unless one would hang in the air or push the fuse past `rows`.
    fn insert(&mut self, cells: &[(usize, usize)], rows: usize) -> Option<()> {
        for &(x, y) in cells {
            (y <= self.board.height(x) && y < rows && self.fuse.height(x) < rows).then_some(())?;
            for board in [&mut self.board, &mut self.fuse, &mut self.step] {
                board.insert(x, y, 1, rows);
            }
        }
        Some(())
    }

    /// This with one more run, if the step's other runs survive it and fewer old cells stand.
    fn with(&self, cells: &[(usize, usize)], brief: Brief, random: &mut Random) -> Option<Self> {
        let mut next = *self;
        next.insert(cells, brief.rows)?;
        let first = random.random_range(0..brief.colours);
        for colour in (0..brief.colours).map(|i| (first + i) % brief.colours + 1) {
            cells.iter().for_each(|&(x, y)| next.board.set(x, y, colour));
            let runs = next.board.runs();
            next.standing = runs.without(&next.step);
            let others = next.standing.without(&next.board.cells_of(colour));
            if next.step.without(&runs).count() > 0 || others.count() >= self.standing.count() {
                return None;
            }
            if next.standing.count() == 0 {
                let (step, steps) = (Board::default(), self.steps + 1);
                return Some(Self { step, standing: runs, steps, runs_in_step: 0, ..next });
            }
            next.runs_in_step = self.runs_in_step + 1;
            if next.standing.count() + 3 <= self.standing.count() && next.runs_in_step < MOST_RUNS {
                return Some(next);
            }
        }
        None
    }

    fn children(&self, brief: Brief, random: &mut Random) -> Vec<Self> {
        let tops: [usize; WIDTH] = from_fn(|x| self.standing.height(x));
        let (mut children, mut cells) = (Vec::new(), Vec::new());
        // A longer run only pays where it breaks several others.
        let shapes = if self.standing.count() > 4 { &SHAPES[..] } else { &SHAPES[..4] };
        for &shape in shapes {
            for x in 0..WIDTH {
                for y in 0..=self.board.height(x) {
                    if lay(shape, x, y, &mut cells) && cells.iter().any(|&(x, y)| y < tops[x]) {
                        children.extend(self.with(&cells, brief, random));
                    }
                }
            }
        }
        children
    }

    /// A guess at what it will score once the free room is fuse too.
    fn promise(&self, brief: Brief) -> f64 {
        let blast = f64::from(self.board.count() - self.fuse.count());
        let free = (WIDTH * brief.rows) as f64 - f64::from(self.board.count());
        let unbroken = f64::from(self.standing.count()).sqrt();
        blast * blast * (f64::from(self.steps) + free / 3.5 - unbroken / 2.0 + 8.0)
    }

    /// The leftmost column in which a run stands.
    fn left_end(&self) -> usize {
        (0..WIDTH).find(|&x| self.standing.height(x) > 0).unwrap_or(0)
    }
}

/// Puts in `cells` those of a run from (`x`, `y`), and says whether it is on the board.
fn lay((dx, dy, length): Shape, x: usize, y: usize, cells: &mut Vec<(usize, usize)>) -> bool {
    let cell = |i| Some((x + dx * i, y.checked_add_signed(dy * i as isize)?));
    cells.clear();
    cells.extend((0..length).map_while(cell).filter(|&(x, _)| x < WIDTH));
    cells.len() == length
}

/// The boards on which a beam search from `root` has undone whole steps, the shallow ones first.
fn search(
    root: Node,
    brief: Brief,
    random: &mut Random,
    rank: impl Fn(&Node) -> f64,
) -> impl Iterator<Item = Node> {
    let deeper = move |beam: &Vec<Node>| {
        let mut ranked = Vec::new();
        for node in beam {
            for child in node.children(brief, random) {
                ranked.push((rank(&child) * random.random_range(1.0..1.03), child));
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut seen = HashSet::new();
        let distinct = ranked.into_iter().map(|(_, node)| node).filter(|n| seen.insert(n.fuse));
        Some(distinct.take(BEAM).collect::<Vec<_>>()).filter(|beam| !beam.is_empty())
    };
    std::iter::successors(Some(vec![root]), deeper).flatten().filter(|node| node.runs_in_step == 0)
}

/// The last few steps of a fuse, and their number: a few runs low under a block of cells, and a way
/// to them from the free columns on the right. The block is a filling that makes no runs.
pub(crate) fn core(rows: usize, random: &mut Random) -> Option<(Board, usize)> {
    let (brief, mut root) = (Brief { colours: 3, rows }, Node::default());
    let width = 6 + below(3, random);
    for (x, y) in (0..width).flat_map(|x| (0..rows).map(move |y| (x, y))) {
        root.board.set(x, y, (4 + x % 2 * 2 + y % 2) as u8);
    }
    let mut cells = Vec::new();
    for run in 0..random.random_range(2..=MOST_RUNS) {
        let mut draw = |limit| below(limit, random);
        let shape = SHAPES[draw(SHAPES.len()).saturating_sub(draw(4))];
        lay(shape, draw(width), draw(3), &mut cells).then_some(())?;
        root.insert(&cells, rows)?;
        cells.iter().for_each(|&(x, y)| root.board.set(x, y, run as u8 % 3 + 1));
    }
    (root.standing, root.step, root.steps) = (root.board.runs(), Board::default(), 1);
    // The last step must bend nearly every three columns of the block.
    let lifts: [u32; WIDTH] = from_fn(|x| (0..rows).map(|y| u32::from(root.fuse.at(x, y))).sum());
    let straight = lifts[..width].windows(3).filter(|w| w[0] + w[2] == 2 * w[1]).count();
    (root.standing == root.fuse && straight == 0).then_some(())?;
    let rank = |node: &Node| node.promise(brief) * (1.0 + node.left_end() as f64 / 50.0);
    let found = search(root, brief, random, rank).find(|node| node.left_end() + 1 >= width)?;
    Some((found.board, found.steps as usize))
}

/// The best way that is found to lengthen the cascade of `board`, whose `fuse` has so many `steps`.
pub(crate) fn grow(
    board: Board,
    fuse: Board,
    steps: usize,
    brief: Brief,
    random: &mut Random,
) -> Option<Board> {
    let root = Node { board, fuse, standing: board.runs(), steps: steps as u32, ..Node::default() };
    let found = search(root, brief, random, |node| node.promise(brief));
    let rated = found.map(|node| (brief.merit(&node.board, 0), node.board));
    rated.filter(|best| best.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
