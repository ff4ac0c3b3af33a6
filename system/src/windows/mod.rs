//! Windows 10 and later.

mod access;
pub(crate) mod child;
mod command;
pub(crate) mod files;
mod job;
pub(crate) mod limits;
mod pipes;
pub(crate) mod privacy;
pub(crate) mod signals;

/// The error of a function that has returned `FALSE`.
fn check(result: windows_sys::core::BOOL) -> std::io::Result<()> {
    if result == 0 { Err(std::io::Error::last_os_error()) } else { Ok(()) }
}
