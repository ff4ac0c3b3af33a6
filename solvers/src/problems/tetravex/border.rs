//! Counting the colours that must face outward.
//!
//! Inside the board every north edge meets a south edge of its colour. If a colour has three more
//! north edges than south edges, the top border therefore shows it three times more than the bottom
//! does. The top border has only so many cells, and likewise the left.

use super::board::{Side, Size};
use super::stock::{Colour, Stock};

/// The account of the two borders across one axis.
#[derive(Clone, Debug)]
pub(super) struct Border {
    /// For each colour, the least number of times that the low border shows it, judged by the tiles
    /// laid on that border, and judged by the surplus and the tiles laid on the high one.
    least: Vec<[i32; 2]>,
    /// The cells of the low border that no colour is known to need.
    slack: i32,
}

impl Border {
    /// The account before any tile is laid.
    pub(super) fn new(stock: &Stock, size: Size, axis: usize) -> Self {
        let colours = stock.kinds.iter().flat_map(|kind| kind.colours).max().unwrap_or(0);
        let mut least = vec![[0; 2]; usize::from(colours) + 1];
        let [low, high] = Side::ends_of(axis);
        for kind in &stock.kinds {
            least[usize::from(kind.colours[low as usize])][1] += i32::from(kind.left);
            least[usize::from(kind.colours[high as usize])][1] -= i32::from(kind.left);
        }
        let needed: i32 = least.iter().map(|&[laid, owed]| laid.max(owed)).sum();
        Self { least, slack: size.along(1 - axis) as i32 - needed }
    }

    /// Records that one more or one fewer cell on the border at `side` shows `colour`.
    #[inline]
    pub(super) fn record(&mut self, side: Side, colour: Colour, change: i32) {
        let least = &mut self.least[usize::from(colour)];
        self.slack += least[0].max(least[1]);
        least[side as usize / 2] += change;
        self.slack -= least[0].max(least[1]);
    }

    /// How many more cells of the border at `side` must show `colour`.
    #[inline]
    pub(super) fn owed(&self, side: Side, colour: Colour) -> i32 {
        let (least, end) = (self.least[usize::from(colour)], side as usize / 2);
        (least[1 - end] - least[end]).max(0)
    }

    #[inline]
    pub(super) fn is_overdrawn(&self) -> bool {
        self.slack < 0
    }

    /// Says why the tiles cannot fit, if counting their edges shows it.
    pub(super) fn objection(stock: &Stock, size: Size) -> Option<String> {
        (0..2).find_map(|axis| {
            let (border, room) = (Self::new(stock, size, axis), size.along(1 - axis));
            let [low, high] = Side::ends_of(axis).map(Side::name);
            let unmatched = room as i32 - border.slack;
            border.is_overdrawn().then(|| {
                format!(
                    "{unmatched} {low} edges have no {high} edge to meet, \
                     and the border has room for {room}"
                )
            })
        })
    }
}
