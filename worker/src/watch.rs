//! What the session and the thread that plays a lease tell each other meanwhile.

use std::sync::Mutex;

use genitor_solvers::Stop;

use crate::sync::lock;

#[derive(Debug, Default)]
pub(crate) struct Watch {
    /// Requested when the lease is no longer wanted.
    pub(crate) stop: Stop,
    notice: Mutex<Option<String>>,
}

impl Watch {
    pub(crate) fn is_cancelled(&self) -> bool {
        self.stop.is_requested()
    }

    /// Says what the lease is waiting for.
    pub(crate) fn tell(&self, notice: String) {
        *lock(&self.notice) = Some(notice);
    }

    pub(crate) fn take_notice(&self) -> Option<String> {
        lock(&self.notice).take()
    }
}
