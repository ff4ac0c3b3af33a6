//! How a process ended, and what it used.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub(crate) status: ExitStatus,
    /// User and system time, with that of every process that it waited for.
    pub(crate) processor: Duration,
}

impl Exit {
    /// Reaps a child if it has ended. The standard library would discard its processor time.
    #[allow(unsafe_code, reason = "neither std nor rustix has wait4")]
    pub(super) fn of(child: u32) -> Option<Self> {
        let (child, mut status) = (child.cast_signed(), 0);
        // SAFETY: `rusage` holds only integers, and wait4 writes to nothing but the two locals.
        let (reaped, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::wait4(child, &raw mut status, libc::WNOHANG, &raw mut usage), usage)
        };
        let duration = |time: libc::timeval| {
            Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64)
        };
        (reaped == child).then(|| Self {
            status: ExitStatus::from_raw(status),
            processor: duration(usage.ru_utime) + duration(usage.ru_stime),
        })
    }

    /// The signal that ended it. A shell reports its child's signal as 128 more.
    pub(super) fn signal(&self) -> Option<i32> {
        self.status.signal().or(self
            .status
            .code()
            .filter(|code| *code > 128)
            .map(|code| code - 128))
    }
}
