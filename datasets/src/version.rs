//! The `format` number that every kind of file carries.

/// Refuses a version that this release does not know.
pub(crate) fn check_version(found: i64, newest: u32) -> Result<(), String> {
    if (1..=newest.into()).contains(&found) {
        return Ok(());
    }
    let help = if found > 0 { "; upgrade genitor" } else { "" };
    Err(format!("this is format {found}, and this genitor reads format {newest}{help}"))
}
