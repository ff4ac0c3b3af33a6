//! How much a player may look ahead.

use std::str::FromStr;

use super::board::planes_for;
use super::rules::Size;

/// The most work on one brick that a setting may ask for.
const MOST: u32 = 1_000_000;
/// More work than this on one brick gains next to nothing.
const PLENTY: u32 = 100_000;
/// The work that takes 6 to 7 of the judge's 10 seconds with AVX2, on a busy Zen 4. Boards of four
/// planes take longer over each unit.
const WORK_IN_A_GAME: u32 = 160_000_000;
const WORK_WITH_FOUR_PLANES: u32 = 130_000_000;

/// The setting `effort`. It counts work and never the clock, so a game goes the same way on every
/// machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    PerBrick(u32),
    /// As much as the judge's time limit allows.
    Full,
}

impl Effort {
    pub(super) fn per_brick(self, size: Size) -> u32 {
        match self {
            Self::PerBrick(work) => work,
            Self::Full => {
                let work = if planes_for(size.colours) < 4 {
                    WORK_IN_A_GAME
                } else {
                    WORK_WITH_FOUR_PLANES
                };
                (work / size.bricks.max(1)).min(PLENTY)
            }
        }
    }
}

impl FromStr for Effort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.replace('_', "").parse() {
            Ok(work @ 0..=MOST) => Ok(Self::PerBrick(work)),
            _ if text.eq_ignore_ascii_case("full") => Ok(Self::Full),
            _ => Err(format!("`{text}` is neither `full` nor a whole number from 0 to {MOST}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn full_effort_shares_one_budget_among_the_bricks() {
        let work = |bricks| Effort::Full.per_brick(Size { bricks, colours: 3 });
        assert_eq!(work(10_000), 2 * work(20_000));
        assert_eq!(work(0), PLENTY);
    }

    #[test]
    fn it_is_a_number_or_full() {
        assert_eq!(
            ("2_000".parse(), "Full".parse()),
            (Ok(Effort::PerBrick(2000)), Ok(Effort::Full))
        );
        let error = "-1".parse::<Effort>().unwrap_err();
        assert_eq!(error, "`-1` is neither `full` nor a whole number from 0 to 1000000");
    }
}
