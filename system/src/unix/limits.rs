//! This process's resources: open files, waiting connections, stack and processor time.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::OnceLock;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit, setrlimit};
use rustix::time::{ClockId, clock_gettime};
use tokio::net::{TcpListener, TcpSocket};

/// Soft limits to try. macOS refuses more than the second, whatever its hard limit.
const WANTED: [u64; 2] = [1 << 20, 10_240];

/// The soft limit on open files.
#[derive(Clone, Copy, Debug)]
pub struct OpenFiles {
    /// As this process started with it, and as its children do.
    pub inherited: u64,
    /// As it now is.
    pub raised: u64,
}

/// The first call raises the limit as far as it may go.
pub fn open_files() -> OpenFiles {
    static LIMITS: OnceLock<OpenFiles> = OnceLock::new();
    *LIMITS.get_or_init(|| {
        let mut limit = getrlimit(Resource::Nofile);
        let [inherited, hard] = [limit.current, limit.maximum].map(|n| n.unwrap_or(u64::MAX));
        let mut higher = WANTED.into_iter().map(|n| n.min(hard)).filter(|n| *n > inherited);
        let raised = higher.find(|wanted| {
            limit.current = Some(*wanted);
            setrlimit(Resource::Nofile, limit).is_ok()
        });
        OpenFiles { inherited, raised: raised.unwrap_or(inherited) }
    })
}

/// Whether an error is for want of descriptors, processes, memory or disk.
pub fn is_shortage(error: &io::Error) -> bool {
    const SHORTAGES: [Errno; 6] =
        [Errno::MFILE, Errno::NFILE, Errno::AGAIN, Errno::NOMEM, Errno::NOSPC, Errno::DQUOT];
    Errno::from_io_error(error).is_some_and(|errno| SHORTAGES.contains(&errno))
}

/// Hands a listener to the tokio runtime, and lets `backlog` connections wait to be accepted.
pub fn listen(listener: std::net::TcpListener, backlog: u32) -> io::Result<TcpListener> {
    listener.set_nonblocking(true)?;
    TcpSocket::from_std_stream(OwnedFd::from(listener).into()).listen(backlog)
}

/// Runs a program's `main` with the 8 MiB of stack that Unix gives its first thread.
pub fn with_usual_stack<T: Send + 'static>(main: fn() -> T) -> T {
    main()
}

/// What this process has used, in all its threads.
pub fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}
