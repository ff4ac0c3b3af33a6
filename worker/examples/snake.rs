//! A small bot to tune, which knows nothing of genitor: greedy Snake on 8 by 8 cells. It plays one
//! game, and prints how much it ate. `docs/week.md` walks through tuning it.
//!
//! ```sh
//! rustc -O --edition=2024 worker/examples/snake.rs
//! ./snake --seed=1 --food=-1 --exits=0.5
//! ```

use std::collections::VecDeque;
use std::error::Error;
use std::io::{self, Write};

const SIDE: i32 = 8;
/// The snake starves after this many moves with no food, so that every game ends.
const HUNGER: u32 = 100;

/// What is weighed about the cell that a move leads to. A weight that is not given is 0.
const FEATURES: [&str; 7] = ["food", "exits", "wall", "straight", "tail", "length", "room"];

type Cell = (i32, i32);

fn neighbours((x, y): Cell) -> [Cell; 4] {
    [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
}

fn distance(a: Cell, b: Cell) -> f64 {
    f64::from((a.0 - b.0).abs() + (a.1 - b.1).abs())
}

struct Game {
    /// The head first.
    body: VecDeque<Cell>,
    food: Cell,
    random: u64,
}

impl Game {
    fn is_free(&self, cell: Cell) -> bool {
        (0..SIDE).contains(&cell.0) && (0..SIDE).contains(&cell.1) && !self.body.contains(&cell)
    }

    /// Puts the food on a free cell, if there is one.
    fn feed(&mut self) -> Option<()> {
        // Knuth's linear congruential generator for MMIX.
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let cells = (0..SIDE * SIDE).map(|place| (place % SIDE, place / SIDE));
        let free: Vec<Cell> = cells.filter(|cell| self.is_free(*cell)).collect();
        self.food = free[((self.random >> 33) as usize).checked_rem(free.len())?];
        Some(())
    }

    /// The free cells that can be reached from one.
    fn room(&self, from: Cell) -> usize {
        let (mut seen, mut next) = (vec![from], 0);
        while let Some(&cell) = seen.get(next) {
            for other in neighbours(cell) {
                if self.is_free(other) && !seen.contains(&other) {
                    seen.push(other);
                }
            }
            next += 1;
        }
        seen.len()
    }

    fn features(&self, to: Cell) -> [f64; FEATURES.len()] {
        let (neck, tail) = (self.body[1], self.body[self.body.len() - 1]);
        [
            distance(to, self.food),
            neighbours(to).iter().filter(|cell| self.is_free(**cell)).count() as f64,
            f64::from([to.0, to.1].iter().any(|at| *at == 0 || *at == SIDE - 1)),
            f64::from(to.0 == neck.0 || to.1 == neck.1),
            distance(to, tail),
            self.body.len() as f64,
            self.room(to) as f64 / f64::from(SIDE),
        ]
    }

    /// Plays until the snake is trapped, starves or fills the board.
    fn play(&mut self, weights: [f64; FEATURES.len()]) -> Option<()> {
        let mut hunger = 0;
        self.feed()?;
        while hunger < HUNGER {
            let merit = |to| self.features(to).iter().zip(weights).map(|(f, w)| f * w).sum::<f64>();
            let moves = neighbours(self.body[0]).into_iter().filter(|to| self.is_free(*to));
            let (to, _) = moves.map(|to| (to, merit(to))).max_by(|a, b| a.1.total_cmp(&b.1))?;
            self.body.push_front(to);
            if to == self.food {
                hunger = 0;
                self.feed()?;
            } else {
                hunger += 1;
                self.body.pop_back();
            }
        }
        None
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut game = Game { body: [(1, 0), (0, 0)].into(), food: (0, 0), random: 0 };
    let mut weights = [0.0; FEATURES.len()];
    for argument in std::env::args().skip(1) {
        let flag = argument.strip_prefix("--").and_then(|flag| flag.split_once('='));
        let (name, value) = flag.ok_or("each argument is --NAME=VALUE")?;
        match FEATURES.iter().position(|feature| *feature == name) {
            Some(place) => weights[place] = value.parse()?,
            None if name == "seed" => game.random = value.parse()?,
            None => return Err(format!("there is no feature `{name}`").into()),
        }
    }
    game.play(weights);
    Ok(writeln!(io::stdout(), "{}", game.body.len() - 2)?)
}
