//! The message for a misspelt name.

/// Says that `name` is no known `kind` of thing, and suggests the nearest of `known` or, when none
/// is near, lists them.
pub fn unknown_name<S: AsRef<str>>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    const MOST_LISTED: usize = 12;
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let lower: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| strsim::jaro_winkler(&lower, &other.to_lowercase());
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let help = match nearest {
        None => "there are none".to_owned(),
        Some(nearest) if likeness(nearest) > 0.75 => format!("did you mean `{nearest}`?"),
        Some(nearest) if known.len() > MOST_LISTED => format!("the nearest is `{nearest}`"),
        Some(_) => format!("the choices are {}", known.join(", ")),
    };
    format!("unknown {kind} `{}`; {help}", name.escape_debug())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_name_is_suggested_and_otherwise_all_are_listed() {
        let known = ["bricks", "colours"];
        let near = unknown_name("setting", "Colors", known);
        assert_eq!(near, "unknown setting `Colors`; did you mean `colours`?");
        let far = unknown_name("setting", "zzz", known);
        assert_eq!(far, "unknown setting `zzz`; the choices are bricks, colours");
    }
}
