//! The words of the game: colours, bricks, moves and games.

use std::fmt;
use std::ops::RangeInclusive;

use rand::RngExt;

use crate::random::{Random, seeded};

pub(super) const WIDTH: usize = 10;
pub(super) const HEIGHT: usize = 20;
pub(super) const CELLS: usize = WIDTH * HEIGHT;
/// The cells in a brick, which is also the number of its rotations.
pub(super) const BRICK: usize = 3;
/// The number of moves on an empty board.
pub(super) const MOVES: usize = WIDTH * BRICK;
/// How many colours a game may have.
pub(super) const COLOURS: RangeInclusive<u8> = 3..=9;
/// The most bricks that a game may have.
pub(super) const MAX_BRICKS: u32 = 10_000_000;

/// A colour, numbered from 1.
pub(super) type Colour = u8;

/// Three cells, the top one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Brick(pub [Colour; BRICK]);

impl Brick {
    pub(super) fn random(random: &mut Random, colours: u8) -> Self {
        Self([(); BRICK].map(|()| random.random_range(1..=u32::from(colours)) as Colour))
    }

    /// Its cells from the bottom up, once the bottom cell has been moved to the top `rotation` times.
    pub(super) fn upward(self, rotation: usize) -> [Colour; BRICK] {
        let [top, middle, bottom] = self.0;
        [[bottom, middle, top], [middle, top, bottom], [top, bottom, middle]][rotation]
    }
}

impl fmt::Display for Brick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|colour| write!(f, "{colour}"))
    }
}

/// Where a brick goes. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Move {
    pub column: usize,
    pub rotation: usize,
}

impl Move {
    /// Moves are numbered by rotation and then by column, the order in which ties are broken.
    pub(super) fn numbered(number: usize) -> Self {
        Self { column: number % WIDTH, rotation: number / WIDTH }
    }
}

/// The judge's form, with columns from 1.
impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.column + 1, self.rotation)
    }
}

/// All that a player is told before the first brick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size {
    pub bricks: u32,
    pub colours: u8,
}

impl Size {
    /// The bricks of the uniformly random game with this seed.
    pub(super) fn deal(self, seed: u64) -> impl Iterator<Item = Brick> {
        let mut random = seeded(seed);
        (0..self.bricks).map(move |_| Brick::random(&mut random, self.colours))
    }
}

/// The bricks of a game, as they are dealt.
pub(super) type Bricks = Box<dyn Iterator<Item = Brick>>;

/// A whole game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Game {
    pub size: Size,
    pub bricks: Vec<Brick>,
}
