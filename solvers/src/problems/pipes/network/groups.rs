//! The groups of pipes that are known to be joined: a union-find that can be taken back.

use crate::problems::pipes::board::{Piece, Side};

/// The separate pipes that a piece consists of.
pub(super) fn pipes_in(piece: Piece) -> usize {
    if piece == Piece::Overpass { 2 } else { piece.open().count().min(1) }
}

#[derive(Clone, Copy, Debug)]
struct Pipe {
    parent: u32,
    /// For the root of a group, its pipes, and its openings that have not yet met another.
    size: u32,
    loose: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Groups {
    pipes: Vec<Pipe>,
    /// For each cell, the pipe that opens east and west, and the one that opens north and south.
    of_cell: Vec<[u32; 2]>,
    loops_left: isize,
    /// For each join, the root that was put under another, and that other; in a loop they are one.
    joins: Vec<[u32; 2]>,
}

impl Groups {
    pub(super) fn new(pieces: &[Piece], loops: usize) -> Self {
        let mut pipes = Vec::new();
        let add = |&piece: &Piece| {
            let (first, count) = (pipes.len() as u32, pipes_in(piece) as u32);
            let loose = piece.open().count() as i32 / count.max(1) as i32;
            pipes.extend((first..first + count).map(|parent| Pipe { parent, size: 1, loose }));
            [first, first + count / 2]
        };
        let of_cell = pieces.iter().map(add).collect();
        Self { pipes, of_cell, loops_left: loops as isize, joins: Vec::new() }
    }

    fn root(&self, cell: usize, side: Side) -> usize {
        let mut pipe = self.of_cell[cell][usize::from(side.is_vertical())] as usize;
        while self.pipes[pipe].parent as usize != pipe {
            pipe = self.pipes[pipe].parent as usize;
        }
        pipe
    }

    /// Joins `cell` to `next`, which is on that `side` of it, and says whether a solution may.
    pub(super) fn join(&mut self, cell: usize, side: Side, next: usize) -> bool {
        let (mut small, mut large) = (self.root(cell, side), self.root(next, side));
        if self.pipes[small].size > self.pipes[large].size {
            (small, large) = (large, small);
        }
        if small == large {
            self.loops_left -= 1;
        } else {
            self.pipes[small].parent = large as u32;
            self.pipes[large].size += self.pipes[small].size;
            self.pipes[large].loose += self.pipes[small].loose;
        }
        self.pipes[large].loose -= 2;
        self.joins.push([small as u32, large as u32]);
        let Pipe { size, loose, .. } = self.pipes[large];
        self.loops_left >= 0 && (loose > 0 || size as usize == self.pipes.len())
    }

    /// Whether all the pipes would be one group if all these joins were made, sound or not.
    pub(super) fn would_be_one(
        &mut self,
        joins: impl Iterator<Item = (usize, Side, usize)>,
    ) -> bool {
        let made = joins.map(|(cell, side, next)| self.join(cell, side, next)).count();
        let last_joined = self.joins.last().map_or(1, |&[_, root]| self.pipes[root as usize].size);
        (0..made).for_each(|_| self.undo_join());
        last_joined as usize >= self.pipes.len()
    }

    pub(super) fn undo_join(&mut self) {
        let [small, large] = self.joins.pop().expect("there was a join").map(|root| root as usize);
        self.pipes[large].loose += 2;
        if small == large {
            self.loops_left += 1;
        } else {
            self.pipes[small].parent = small as u32;
            self.pipes[large].size -= self.pipes[small].size;
            self.pipes[large].loose -= self.pipes[small].loose;
        }
    }
}
