//! Sharing a game's processor time among its bricks.
//!
//! Each brick has an equal share, and what it leaves is saved for the lookahead. The clock is read before every
//! brick, so a host that turns slow only makes the player hastier. With nothing saved a brick gets one look.

use std::time::Duration;

use super::player::Allowance;

/// The share of a limit, and the seconds besides, that are kept for ending the process and for a last move that
/// takes longer than it should. Judgements.
const SPARE_SHARE: f64 = 0.01;
const SPARE_SECONDS: f64 = 0.03;

/// The work in a second until that has been measured, which is about that of the portable kernels, and the
/// seconds of measurement that this guess counts as. Judgements.
const FIRST_SPEED: f64 = 1e7;
const FIRST_SECONDS: f64 = 0.01;

pub(super) struct Pace {
    /// In seconds on the clock: when the first brick came, and each brick's share.
    start: f64,
    share: f64,
    bricks_played: u32,
}

impl Pace {
    /// For so many `bricks` from `now` until the clock shows `limit`.
    pub(super) fn new(bricks: u32, now: Duration, limit: Duration) -> Self {
        let (start, end) =
            (now.as_secs_f64(), limit.as_secs_f64() * (1.0 - SPARE_SHARE) - SPARE_SECONDS);
        Self { start, share: (end - start).max(0.0) / f64::from(bricks), bricks_played: 0 }
    }

    /// That of the next brick, for a player that has done so much `work`.
    pub(super) fn allowance(&mut self, now: Duration, work: u64) -> Allowance {
        let spent = (now.as_secs_f64() - self.start).max(0.0);
        let speed = (work as f64 + FIRST_SPEED * FIRST_SECONDS) / (spent + FIRST_SECONDS);
        let saved = self.share * f64::from(self.bricks_played) - spent;
        self.bricks_played += 1;
        // A debt is paid out of the brick's own share first.
        let effort = self.share + saved.min(0.0);
        Allowance { effort: (effort * speed) as u64, credit: (saved * speed) as u64 }
    }
}

#[cfg(test)]
mod tests {
    use genitor_datasets::Settings;

    use super::*;
    use crate::Weights;
    use crate::problems::colour_brick::plain::PlainBoard;
    use crate::problems::colour_brick::problem::{PROBLEM, Setup};

    /// The share of a second that a game takes, on a made-up processor that does so much work in one at each
    /// brick, and whose clock ticks as seldom as a kernel's may.
    fn share_used(colours: u32, speed: impl Fn(usize) -> f64) -> f64 {
        let weights =
            Weights::load(&PROBLEM, None, &Settings::from([("colours", colours), ("bricks", 400)]))
                .unwrap();
        let setup = Setup::new(&weights.settings).unwrap();
        let (mut player, mut board) =
            (setup.player(&weights.values, setup.size), PlainBoard::default());
        let (mut now, mut pace) =
            (0.1, Pace::new(400, Duration::from_millis(100), Duration::from_secs(1)));
        for (nth, brick) in setup.size.deal(1).enumerate() {
            let before = player.work();
            player.allow(pace.allowance(Duration::from_millis((now * 100.0) as u64 * 10), before));
            let turn = player.play(brick).unwrap();
            assert_eq!(board.play(brick, turn.at), Some(turn.points.into()));
            now += (player.work() - before) as f64 / speed(nth);
        }
        now
    }

    #[test]
    fn a_game_takes_nearly_all_of_its_time_and_no_more_on_any_processor() {
        for colours in [3, 4, 7] {
            let speeds: [fn(usize) -> f64; 3] =
                [|_| 1e6, |_| 2e7, |brick| if brick < 200 { 9e6 } else { 3e6 }];
            for speed in speeds {
                let used = share_used(colours, speed);
                assert!((0.8..1.0).contains(&used), "{colours} colours at {}: {used}", speed(0));
            }
        }
    }

    #[test]
    fn nothing_is_allowed_while_the_game_is_behind() {
        let mut pace = Pace::new(100, Duration::ZERO, Duration::from_secs(1));
        assert_eq!(
            pace.allowance(Duration::from_millis(500), 1000),
            Allowance { effort: 0, credit: 0 }
        );
    }
}
