//! What is known of the seed's place along one axis.

/// The seed lies between lines `low` and `high` of the board, counted from 0.
///
/// The search works on a canvas with the seed at its centre, which has room for the board around
/// any place of the seed, and a margin of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    low: u8,
    high: u8,
    /// The lines of the board.
    lines: u8,
}

impl Span {
    pub(super) fn anywhere(lines: usize) -> Self {
        Self { low: 0, high: lines as u8 - 1, lines: lines as u8 }
    }

    pub(super) fn first_line(lines: usize) -> Self {
        Self { high: 0, ..Self::anywhere(lines) }
    }

    /// The seed's line of the canvas.
    pub(super) fn centre(self) -> u8 {
        self.lines
    }

    /// The number of lines that the canvas has.
    pub(super) fn canvas(self) -> usize {
        2 * usize::from(self.lines) + 1
    }

    /// The first and the last line of the canvas that are sure to be on the board.
    #[inline]
    pub(super) fn window(self) -> [u8; 2] {
        [self.centre() - self.low, self.centre() + self.lines - 1 - self.high]
    }

    /// The number of lines in the window.
    #[inline]
    pub(super) fn extent(self) -> u8 {
        self.lines - (self.high - self.low)
    }

    /// Whether the seed's line is known, so that the window reaches from border to border.
    #[inline]
    pub(super) fn is_settled(self) -> bool {
        self.low == self.high
    }

    /// The number of lines that the seed may be on.
    pub(super) fn places(self) -> usize {
        usize::from(self.high - self.low) + 1
    }

    pub(super) fn halves(self) -> [Self; 2] {
        let middle = self.low.midpoint(self.high);
        [Self { high: middle, ..self }, Self { low: middle + 1, ..self }]
    }
}
