//! Weights as source code.

use std::fmt::Write;

use genitor_datasets::{Weight, WeightsFile};

/// How one language writes constants. Users' text goes only into string literals, never into a
/// comment or an identifier.
pub(super) struct Language {
    comment: &'static str,
    prelude: &'static str,
    text: fn(name: &str, literal: &str) -> String,
    /// What opens the table that holds a value. A typed language needs one for each type.
    open: fn(&Weight) -> &'static str,
    entry: fn(name: &str, value: &str) -> String,
    whole: fn(i64) -> String,
    /// False and true.
    flags: [&'static str; 2],
    close: &'static str,
    /// A character that is not plainly safe inside double quotes.
    escape: fn(char) -> String,
}

pub(super) const RUST: Language = Language {
    comment: "//",
    prelude: "",
    text: |name, literal| format!("pub const {name}: &str = {literal};"),
    open: |value| match value {
        Weight::Real(_) | Weight::Whole(_) => "pub const WEIGHTS: &[(&str, f64)] = &[",
        Weight::Text(_) => "pub const CHOICES: &[(&str, &str)] = &[",
        Weight::Flag(_) => "pub const FLAGS: &[(&str, bool)] = &[",
    },
    entry: |name, value| format!("({name}, {value})"),
    whole: |number| format!("{number}.0"),
    flags: ["false", "true"],
    close: "];",
    escape: |c| c.escape_unicode().to_string(),
};

pub(super) const CPP: Language = Language {
    comment: "//",
    prelude: "struct Weight {\n    const char* name;\n    double value;\n};\n\n",
    text: |name, literal| format!("constexpr const char* {name} = {literal};"),
    open: |value| match value {
        Weight::Real(_) | Weight::Whole(_) => "constexpr Weight WEIGHTS[] = {",
        Weight::Text(_) => {
            "struct Choice {\n    const char* name;\n    const char* value;\n};\n\n\
             constexpr Choice CHOICES[] = {"
        }
        Weight::Flag(_) => {
            "struct Flag {\n    const char* name;\n    bool value;\n};\n\nconstexpr Flag FLAGS[] = {"
        }
    },
    entry: |name, value| format!("{{{name}, {value}}}"),
    // Braces refuse an integer that a double cannot hold exactly.
    whole: |number| format!("{number}{}", if number.unsigned_abs() > 1 << 53 { ".0" } else { "" }),
    flags: ["false", "true"],
    close: "};",
    // Octal, since a hexadecimal escape would swallow the letters after it.
    escape: |c| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
};

pub(super) const PYTHON: Language = Language {
    comment: "#",
    prelude: "",
    text: |name, literal| format!("{name} = {literal}"),
    open: |_| "WEIGHTS = {",
    entry: |name, value| format!("{name}: {value}"),
    whole: |number| number.to_string(),
    flags: ["False", "True"],
    close: "}",
    escape: |c| format!("\\U{:08x}", u32::from(c)),
};

pub(super) fn write(file: &WeightsFile, language: &Language) -> String {
    let literal = |text: &str| {
        // Two question marks start a trigraph in older C++.
        let is_safe = |c: char| matches!(c, ' '..='~') && !matches!(c, '"' | '\\' | '?');
        let escaped =
            text.chars().map(|c| if is_safe(c) { c.to_string() } else { (language.escape)(c) });
        format!("\"{}\"", escaped.collect::<String>())
    };
    let origin = match file.seed.zip(file.generation) {
        Some((seed, generation)) => {
            format!("Trained by genitor: seed {seed}, generation {generation}")
        }
        None => "Written by genitor".to_owned(),
    };
    let mut code = format!("{} {origin}.\n", language.comment);
    if let Some(test) = file.test {
        let _ = writeln!(
            code,
            "{} Test score {:?}, standard error {:?}, games {}.",
            language.comment, test.mean, test.stderr, test.games
        );
    }
    let _ = write!(code, "\n{}", language.prelude);
    let settings = file.settings.to_string();
    let job = file.job.clone().unwrap_or_default();
    let problem = file.problem.clone().unwrap_or_default();
    for (name, text) in [("PROBLEM", &problem), ("SETTINGS", &settings), ("JOB", &job)] {
        let _ = writeln!(code, "{}", (language.text)(name, &literal(text)));
    }
    let mut tables: Vec<_> = file.weights.values().map(language.open).collect();
    // Numbers first, and each table once.
    tables.sort_by_key(|open| (!open.contains("WEIGHTS"), *open));
    tables.dedup();
    for open in tables {
        let _ = writeln!(code, "\n{open}");
        for (name, value) in file.weights.iter().filter(|(_, v)| (language.open)(v) == open) {
            let value = match value {
                Weight::Real(_) => value.to_string(),
                Weight::Whole(number) => (language.whole)(*number),
                Weight::Flag(flag) => language.flags[usize::from(*flag)].to_owned(),
                Weight::Text(text) => literal(text),
            };
            let _ = writeln!(code, "    {},", (language.entry)(&literal(name), &value));
        }
        let _ = writeln!(code, "{}", language.close);
    }
    code
}
