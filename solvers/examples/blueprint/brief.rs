//! What is asked of a drawing, and how well a board answers.

use rand::{RngExt, SeedableRng};

use crate::board::{Board, WIDTH};

pub(crate) type Random = rand_pcg::Pcg64Mcg;

/// A number under `limit`, drawn alike whatever the width of a `usize`.
pub(crate) fn below(limit: usize, random: &mut Random) -> usize {
    random.random_range(0..limit as u32) as usize
}

#[derive(Clone, Copy)]
pub(crate) struct Brief {
    pub colours: u8,
    /// The most cells in each column.
    pub rows: [usize; WIDTH],
}

impl Brief {
    /// The cells that there is room for beyond those of `board`.
    pub(crate) fn room(self, board: &Board) -> f64 {
        self.rows.iter().sum::<usize>() as f64 - f64::from(board.count())
    }

    /// The points of `board`, less a little for uneven colours and for cells left over, which both
    /// slow the player down. It is 0 without a trigger.
    ///
    /// With `samples`, it is also less for what stray cells on top cost: the geometric mean of the
    /// points with and without them.
    pub(crate) fn merit(self, board: &Board, samples: u32) -> f64 {
        let Some(trigger) = board.trigger() else { return 0.0 };
        let ((points, left), cells) = (board.cascade(), f64::from(board.count()));
        let mut points = f64::from(points);
        if samples > 0 {
            let random = &mut Random::seed_from_u64(0);
            let littered = (0..samples).map(|_| self.litter(*board, trigger, random).cascade().0);
            points = (points * littered.map(f64::from).sum::<f64>() / f64::from(samples)).sqrt();
        }
        let share = |colour| f64::from(board.cells_of(colour).count()) / cells;
        let squares: f64 = (1..=self.colours).map(|colour| share(colour) * share(colour)).sum();
        let evenness = 1.0 / (f64::from(self.colours) * squares);
        points * evenness.sqrt().sqrt() / (1.0 + f64::from(left) / cells)
    }

    /// Puts a cell or two on a third of the columns, and the rest of a brick on the `trigger`.
    fn litter(self, mut board: Board, trigger: usize, random: &mut Random) -> Board {
        let runs = board.runs();
        for x in 0..WIDTH {
            let cells = if x == trigger { below(3, random) } else { below(6, random).max(3) - 3 };
            for _ in 0..cells {
                let mut more = board;
                more.set(x, board.height(x), random.random_range(1..=self.colours));
                // A cell that would dissolve never lies there.
                if more.runs() == runs {
                    board = more;
                }
            }
        }
        board
    }
}
