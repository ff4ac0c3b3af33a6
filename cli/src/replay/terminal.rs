//! Animating a game in the terminal.

use std::time::Duration;

use anyhow::Result;
use console::{Term, colors_enabled, truncate_str};
use genitor_solvers::replay::Frame;
use tokio::time::sleep;

use super::Billing;
use super::drawing::draw;
use crate::failure::Exit;
use crate::output::{count, print, write};
use crate::runtime::interrupt;

/// Plays the frames at `speed` times the normal pace, and leaves the last on the screen. Where
/// there is no terminal to redraw, it prints them all, one after another and at once.
pub(crate) async fn animate(
    mut frames: impl Iterator<Item = Frame>,
    billing: &Billing,
    speed: f64,
) -> Result<()> {
    let lines = |frame: &Frame| draw(frame, &billing.problem, colors_enabled());
    if !Term::stdout().is_term() || std::env::var("TERM").is_ok_and(|term| term == "dumb") {
        return frames.try_for_each(|frame| print(lines(&frame).join("\n")));
    }
    let (mut interrupt, mut last) = (std::pin::pin!(interrupt()?), None);
    let screen = Screen::enter()?;
    let stopped_at = loop {
        let Some(frame) = frames.next() else { break None };
        screen.show(&lines(&frame))?;
        let Frame { seconds, moves, .. } = *last.insert(frame);
        tokio::select! {
            () = sleep(Duration::from_secs_f64(seconds / speed)) => {}
            () = &mut interrupt => break Some(moves),
        }
    };
    drop(screen);
    last.map_or(Ok(()), |frame| print(lines(&frame).join("\n")))?;
    let advice = |at| format!("at move {}; `--from {at}` goes on from there", count(at));
    stopped_at.map_or(Ok(()), |at| Err(Exit::Interrupted(advice(at)).into()))
}

/// The terminal's alternate screen, with no cursor. Dropping it brings back what was there.
struct Screen;

impl Screen {
    fn enter() -> Result<Self> {
        let screen = Self;
        write("\x1b[?1049h\x1b[?25l").map(|()| screen)
    }

    /// Draws over the last frame in one write, so that nothing flickers. What the window cannot
    /// hold is cut off.
    fn show(&self, lines: &[String]) -> Result<()> {
        let (height, width) = Term::stdout().size();
        let fitted = lines.iter().take(height.into());
        let fitted = fitted.map(|line| truncate_str(line, usize::from(width) - 1, ""));
        write(&format!("\x1b[H{}\x1b[J", fitted.collect::<Vec<_>>().join("\x1b[K\n")))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = write("\x1b[?25h\x1b[?1049l");
    }
}
