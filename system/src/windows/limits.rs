//! This process's resources: open files, waiting connections, stack and processor time.

use std::time::Duration;
use std::{io, panic, thread};

use tokio::net::TcpListener;
use windows_sys::Win32::Foundation::{
    ERROR_COMMITMENT_LIMIT, ERROR_DISK_FULL, ERROR_DISK_QUOTA_EXCEEDED, ERROR_HANDLE_DISK_FULL,
    ERROR_NO_SYSTEM_RESOURCES, ERROR_NOT_ENOUGH_MEMORY, ERROR_NOT_ENOUGH_QUOTA, ERROR_OUTOFMEMORY,
    ERROR_TOO_MANY_OPEN_FILES, FILETIME,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetProcessTimes};

/// The most handles that Windows lets a process have.
const HANDLES: u64 = 1 << 24;

/// Windows gives the first thread an eighth of this.
const STACK_BYTES: usize = 8 << 20;

/// The limit on open files.
#[derive(Clone, Copy, Debug)]
pub struct OpenFiles {
    /// As this process started with it, and as its children do.
    pub inherited: u64,
    /// As it now is.
    pub raised: u64,
}

/// The limit is fixed.
pub fn open_files() -> OpenFiles {
    OpenFiles { inherited: HANDLES, raised: HANDLES }
}

/// Whether an error is for want of handles, processes, memory or disk.
pub fn is_shortage(error: &io::Error) -> bool {
    const SHORTAGES: [u32; 9] = [
        ERROR_TOO_MANY_OPEN_FILES,
        ERROR_NO_SYSTEM_RESOURCES,
        ERROR_NOT_ENOUGH_QUOTA,
        ERROR_NOT_ENOUGH_MEMORY,
        ERROR_OUTOFMEMORY,
        ERROR_COMMITMENT_LIMIT,
        ERROR_DISK_FULL,
        ERROR_HANDLE_DISK_FULL,
        ERROR_DISK_QUOTA_EXCEEDED,
    ];
    error.raw_os_error().is_some_and(|code| SHORTAGES.contains(&code.cast_unsigned()))
}

/// Hands a listener to the tokio runtime. Windows keeps the backlog that it was bound with.
pub fn listen(listener: std::net::TcpListener, _backlog: u32) -> io::Result<TcpListener> {
    listener.set_nonblocking(true)?;
    TcpListener::from_std(listener)
}

/// Runs a program's `main` with the 8 MiB of stack that Unix gives its first thread.
pub fn with_usual_stack<T: Send + 'static>(main: fn() -> T) -> T {
    match thread::Builder::new().name("main".to_owned()).stack_size(STACK_BYTES).spawn(main) {
        Ok(thread) => thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
        Err(_) => main(),
    }
}

/// What this process has used, in all its threads.
#[allow(unsafe_code, reason = "std has no clock of processor time")]
pub fn processor_time() -> Duration {
    let mut times = [FILETIME::default(); 4];
    let [created, ended, kernel, user] = &mut times;
    // SAFETY: this process's own handle is always valid, and it writes only to the four locals.
    unsafe { GetProcessTimes(GetCurrentProcess(), created, ended, kernel, user) };
    let count =
        |time: &FILETIME| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime);
    duration(count(kernel) + count(user))
}

/// Windows counts time in intervals of 100 ns.
pub(super) fn duration(intervals: u64) -> Duration {
    Duration::from_nanos(intervals.saturating_mul(100))
}
