//! Amounts in messages.

/// A whole number, with commas between thousands.
pub fn count(amount: u64) -> String {
    match amount / 1000 {
        0 => amount.to_string(),
        thousands => format!("{},{:03}", count(thousands), amount % 1000),
    }
}

/// `1 game`, `2 games`.
pub fn plural(amount: impl Into<u64>, noun: &str) -> String {
    let amount = amount.into();
    format!("{} {noun}{}", count(amount), if amount == 1 { "" } else { "s" })
}

/// Some things with commas between, and the number of those that are too many to name. `None` for
/// none at all.
pub fn listed(things: impl IntoIterator<Item = impl ToString>) -> Option<String> {
    const MOST: usize = 20;
    let mut things = things.into_iter().map(|thing| thing.to_string());
    let named = things.by_ref().take(MOST).reduce(|all, one| all + ", " + &one)?;
    Some(match things.count() {
        0 => named,
        rest => format!("{named} and {rest} more"),
    })
}
