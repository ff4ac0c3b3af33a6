//! The events that would end this process.

use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};

/// Completes on Ctrl-C or Ctrl-Break, or when the console closes or the system shuts down. From this
/// call on, the first two do not end the process, and the others only after some seconds.
pub fn interrupt() -> std::io::Result<impl Future<Output = ()>> {
    let (mut c, mut pause) = (ctrl_c()?, ctrl_break()?);
    let (mut close, mut shutdown) = (ctrl_close()?, ctrl_shutdown()?);
    Ok(async move {
        tokio::select! {
            _ = c.recv() => {}
            _ = pause.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}

/// Windows has no limit on a file's size that ends a process.
pub fn survive_file_size_limit() -> std::io::Result<()> {
    Ok(())
}
