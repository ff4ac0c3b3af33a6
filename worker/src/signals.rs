//! Being asked to stop.

use tokio::signal::unix::{SignalKind, signal};

/// Completes on Ctrl-C or SIGTERM. From this call on, neither ends the process by itself.
#[doc(hidden)]
pub fn interrupt() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}
