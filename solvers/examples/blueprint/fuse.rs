//! Growing a fuse backwards from its blast, by beam search.
//!
//! To undo a step of a cascade is to insert runs that push every older run out of line.

use std::array::from_fn;
use std::collections::HashMap;

use rand::RngExt;

use crate::board::{Board, WIDTH};
use crate::brief::{Brief, Random};

/// The most runs in one step of the fuse.
const MOST_RUNS: u32 = 2;
/// The boards that the search keeps at each depth, and the most of them that differ in colours alone.
const BEAM: usize = 80;
const COLOURINGS: u32 = 3;
/// The share of its merit that a fuse may lack and still be chosen, since a shorter one may be quicker to build.
const SLACK: f64 = 0.1;

/// The column and row steps of a run, and its length.
pub(crate) type Shape = (usize, isize, usize);
pub(crate) const SHAPES: [Shape; 8] =
    [(1, 0, 3), (1, 1, 3), (1, -1, 3), (0, 1, 3), (1, 0, 4), (1, 1, 4), (1, -1, 4), (0, 1, 4)];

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
    fn insert(&mut self, cells: &[(usize, usize)], rows: [usize; WIDTH]) -> Option<()> {
        for &(x, y) in cells {
            let rows = rows[x];
            (y <= self.board.height(x) && y < rows && self.fuse.height(x) < rows).then_some(())?;
            for board in [&mut self.board, &mut self.fuse, &mut self.step] {
                board.insert(x, y, 1, rows);
            }
        }
        Some(())
    }

    /// Adds to `children` this with one more run, in each colour that the step's other runs survive and that
    /// leaves fewer old cells standing.
    fn extend(&self, cells: &[(usize, usize)], brief: Brief, children: &mut Vec<Self>) {
        let mut next = Self { runs_in_step: self.runs_in_step + 1, ..*self };
        if next.insert(cells, brief.rows).is_none() {
            return;
        }
        for colour in 1..=brief.colours {
            cells.iter().for_each(|&(x, y)| next.board.set(x, y, colour));
            let runs = next.board.runs();
            next.standing = runs.without(&next.step);
            let others = next.standing.without(&next.board.cells_of(colour));
            if next.step.without(&runs).count() > 0 || others.count() >= self.standing.count() {
                return;
            }
            if next.standing.count() == 0 {
                let (step, steps) = (Board::default(), self.steps + 1);
                children.push(Self { step, standing: runs, steps, runs_in_step: 0, ..next });
            } else if next.standing.count() + 3 <= self.standing.count()
                && next.runs_in_step < MOST_RUNS
            {
                children.push(next);
            }
        }
    }

    fn children(&self, brief: Brief) -> Vec<Self> {
        let tops: [usize; WIDTH] = from_fn(|x| self.standing.height(x));
        let (mut children, mut cells) = (Vec::new(), Vec::new());
        // A longer run only pays where it breaks several others.
        let shapes = if self.standing.count() > 4 { &SHAPES[..] } else { &SHAPES[..4] };
        for &shape in shapes {
            for x in 0..WIDTH {
                for y in 0..=self.board.height(x) {
                    if lay(shape, x, y, &mut cells) && cells.iter().any(|&(x, y)| y < tops[x]) {
                        self.extend(&cells, brief, &mut children);
                    }
                }
            }
        }
        children
    }

    /// A guess at what it will score once the free room is fuse too.
    fn promise(&self, brief: Brief) -> f64 {
        let blast = f64::from(self.board.count() - self.fuse.count());
        let free = brief.room(&self.board);
        let unbroken = f64::from(self.standing.count()).sqrt();
        blast * blast * (f64::from(self.steps) + free / 3.5 - unbroken / 2.0 + 8.0)
    }
}

/// Puts in `cells` those of a run from (`x`, `y`), and says whether it is on the board.
pub(crate) fn lay(
    (dx, dy, length): Shape,
    x: usize,
    y: usize,
    cells: &mut Vec<(usize, usize)>,
) -> bool {
    let cell = |i| Some((x + dx * i, y.checked_add_signed(dy * i as isize)?));
    cells.clear();
    cells.extend((0..length).map_while(cell).filter(|&(x, _)| x < WIDTH));
    cells.len() == length
}

/// The boards on which a beam search from `root` has undone whole steps.
fn search(root: Node, brief: Brief, random: &mut Random) -> Vec<Board> {
    let deeper = |beam: &Vec<Node>| {
        let children = beam.iter().flat_map(|node| node.children(brief));
        let mut ranked: Vec<_> = children
            .map(|child| (child.promise(brief) * random.random_range(1.0..1.03), child))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut seen = HashMap::new();
        let is_new = |node: &Node| {
            *seen.entry(node.fuse).and_modify(|count| *count += 1).or_insert(1) <= COLOURINGS
        };
        let distinct = ranked.into_iter().map(|(_, node)| node).filter(is_new);
        Some(distinct.take(BEAM).collect::<Vec<_>>()).filter(|beam| !beam.is_empty())
    };
    let nodes = std::iter::successors(Some(vec![root]), deeper).flatten();
    nodes.filter(|node| node.runs_in_step == 0).map(|node| node.board).collect()
}

/// One of the best ways that are found to lengthen the cascade of `board`, whose `fuse` has so many `steps`.
pub(crate) fn grow(
    board: Board,
    fuse: Board,
    steps: usize,
    brief: Brief,
    random: &mut Random,
) -> Option<Board> {
    let root = Node { board, fuse, standing: board.runs(), steps: steps as u32, ..Node::default() };
    let found = search(root, brief, random).into_iter();
    let rated =
        found.map(|board| (brief.merit(&board, 0) * random.random_range(1.0 - SLACK..1.0), board));
    rated.filter(|best| best.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
