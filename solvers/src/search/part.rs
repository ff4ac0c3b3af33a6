//! The number of one part of a split search.

use std::ops::Range;

/// One of the parts that a search is split into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    index: u32,
    pub(super) count: u32,
}

impl Part {
    /// The only part of a search that is not split.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Part `index` of `count`, numbered from 0, if there is such a part.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (index < count).then_some(Self { index, count })
    }

    /// Whether this is the part that does any work which cannot be shared.
    pub(crate) fn is_first(self) -> bool {
        self.index == 0
    }

    /// This part's run of `total` things in a row.
    pub(crate) fn share_of(self, total: u64) -> Range<u64> {
        let start = |index| (u128::from(total) * u128::from(index)).div_ceil(self.count.into());
        start(self.index) as u64..start(self.index + 1) as u64
    }
}
