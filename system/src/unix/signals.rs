//! The signals that would end this process.

use tokio::signal::unix::{SignalKind, signal};

/// Completes on Ctrl-C or SIGTERM. From this call on, neither ends the process by itself.
pub fn interrupt() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

/// Makes a write past `ulimit -f` fail with its cause, where SIGXFSZ would end the process without a
/// word. The signal is caught and not ignored, so that programs still start with the default. It must
/// be called inside a tokio runtime, and lasts beyond that.
pub fn survive_file_size_limit() -> std::io::Result<()> {
    signal(SignalKind::from_raw(libc::SIGXFSZ)).map(drop)
}
