//! The asynchronous runtime, signals and logs.

use anyhow::Result;
pub(crate) use genitor_system::interrupt;
use tracing::level_filters::LevelFilter;

use crate::failure::usage;

/// Runs a command on one thread. That is enough for all the networking, and leaves every core to
/// the games.
pub(crate) fn block_on<T>(command: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(command);
    runtime.shutdown_background();
    result
}

/// Makes a write past `ulimit -f` fail with its cause.
pub(crate) fn survive_file_size_limit() -> Result<()> {
    block_on(async { Ok(genitor_system::survive_file_size_limit()?) })
}

/// Logs to standard error, at the level that `GENITOR_LOG` names or else at `default`.
pub(crate) fn log_at(default: LevelFilter) -> Result<()> {
    use tracing_subscriber::prelude::*;
    let level = match std::env::var("GENITOR_LOG").ok().filter(|level| !level.is_empty()) {
        Some(level) => level.parse().map_err(|error| usage(format!("GENITOR_LOG: {error}")))?,
        None => default,
    };
    // Libraries log whole frames at their finer levels, and a frame may hold a token.
    let ours = tracing_subscriber::filter::Targets::new().with_target("genitor", level);
    let lines = tracing_subscriber::fmt::layer()
        .with_target(false)
        .with_writer(std::io::stderr)
        .log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(ours).init();
    Ok(())
}
