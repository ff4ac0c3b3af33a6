//! The open pages, and a last word to them.
//!
//! `genitor train` exits when its job ends, which is the very moment that a page has waited for.
//! So a process that is being watched says that it is closing, and serves on until the pages have
//! fetched the result and fallen quiet. One that nobody watches exits at once.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_util::sync::CancellationToken;

/// How often a page looks again.
const TICK: Duration = Duration::from_secs(1);
/// A page that has not called for this long has all that it wants, or is closed.
const QUIET: Duration = Duration::from_millis(1500);
/// The longest that pages can delay an exit.
const LONGEST_FAREWELL: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, Default)]
struct Calls {
    open: usize,
    last_ended: Option<Instant>,
}

#[derive(Default)]
pub(super) struct Audience {
    calls: watch::Sender<Calls>,
    closing: CancellationToken,
}

impl Audience {
    pub(super) fn is_closing(&self) -> bool {
        self.closing.is_cancelled()
    }

    /// Completes when a page should look again. Pages wait here and not on a timer of their own,
    /// which a browser slows to once a minute in a hidden tab.
    pub(super) async fn tick(&self) {
        self.closing.run_until_cancelled(sleep(TICK)).await;
    }

    /// Tells the pages that this is their last look, and waits until they have had it.
    pub(super) async fn dismiss(&self) {
        self.closing.cancel();
        let mut calls = self.calls.subscribe();
        let quiet = async {
            while let Ok(Some(ended)) =
                calls.wait_for(|calls| calls.open == 0).await.map(|calls| calls.last_ended)
            {
                if timeout_at(ended + QUIET, calls.changed()).await.is_err() {
                    break;
                }
            }
        };
        let _ = timeout(LONGEST_FAREWELL, quiet).await;
    }
}

/// Counts a call for as long as it lives, so also if the caller hangs up.
struct Call<'a>(&'a Audience);

impl<'a> Call<'a> {
    fn new(audience: &'a Audience) -> Self {
        audience.calls.send_modify(|calls| calls.open += 1);
        Self(audience)
    }
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        self.0.calls.send_modify(|calls| {
            *calls = Calls { open: calls.open - 1, last_ended: Some(Instant::now()) };
        });
    }
}

pub(super) async fn count(
    State(audience): State<Arc<Audience>>,
    request: Request,
    next: Next,
) -> Response {
    let _call = Call::new(&audience);
    next.run(request).await
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a future completes without waiting for anything.
    async fn is_ready(future: impl Future<Output = ()>) -> bool {
        tokio::select! { biased; () = future => true, () = std::future::ready(()) => false }
    }

    #[tokio::test]
    async fn only_a_watched_process_waits_before_it_exits() {
        assert!(is_ready(Audience::default().dismiss()).await);

        let watched = Audience::default();
        let _call = Call::new(&watched);
        assert!(!is_ready(watched.dismiss()).await);
        assert!(watched.is_closing() && is_ready(watched.tick()).await);
    }
}
