//! How a process ended, and what it used.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::{Exit, Signal};

/// Reaps a child if it has ended. The standard library would discard its processor time.
#[allow(unsafe_code, reason = "neither std nor rustix has wait4")]
pub(super) fn reap(child: u32) -> Option<Exit> {
    let (child, mut status) = (child.cast_signed(), 0);
    // SAFETY: `rusage` holds only integers, and wait4 writes to nothing but the two locals.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child, &raw mut status, libc::WNOHANG, &raw mut usage), usage)
    };
    let duration = |time: libc::timeval| {
        Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64)
    };
    let processor = duration(usage.ru_utime) + duration(usage.ru_stime);
    (reaped == child).then(|| exit(ExitStatus::from_raw(status), processor))
}

fn exit(status: ExitStatus, processor: Duration) -> Exit {
    // A shell reports its child's signal as 128 more.
    let number =
        status.signal().or(status.code().filter(|code| *code > 128).map(|code| code - 128));
    let signal = match number {
        Some(libc::SIGTERM) => Some(Signal::Terminate),
        Some(libc::SIGHUP | libc::SIGINT | libc::SIGKILL) => Some(Signal::Kill),
        _ => None,
    };
    let could_not_run = matches!(status.code(), Some(126 | 127)) || number == Some(libc::SIGILL);
    Exit { status, processor, signal, could_not_run }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_counts_whether_it_ended_the_shell_or_its_program() {
        let read = |raw| {
            let exit = exit(ExitStatus::from_raw(raw), Duration::ZERO);
            (exit.signal, exit.could_not_run)
        };
        for (number, expected) in [
            (libc::SIGTERM, (Some(Signal::Terminate), false)),
            (libc::SIGKILL, (Some(Signal::Kill), false)),
            (libc::SIGSEGV, (None, false)),
            (libc::SIGILL, (None, true)),
        ] {
            assert_eq!([number, (128 + number) << 8].map(read), [expected; 2]);
        }
        assert_eq!([1 << 8, 127 << 8].map(read), [(None, false), (None, true)]);
    }
}
