//! The `format` number that every kind of file carries.

/// Refuses a version that is no number, or that this release does not know.
pub(crate) fn check_version(found: Option<f64>, newest: u32) -> Result<(), String> {
    let found = found.filter(|found| found.fract() == 0.0);
    let found =
        found.ok_or_else(|| format!("`format` must be a whole number, such as {newest}"))?;
    if (1.0..=newest.into()).contains(&found) {
        return Ok(());
    }
    let help = if found > 0.0 { "; upgrade genitor" } else { "" };
    Err(format!("this is format {found}, and this genitor reads format {newest}{help}"))
}
