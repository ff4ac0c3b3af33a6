//! Weights as source code.

use std::fmt::Write;

use genitor_datasets::WeightsFile;

/// How one language writes constants. Users' text goes only into string literals, never into a
/// comment or an identifier.
pub(super) struct Language {
    comment: &'static str,
    prelude: &'static str,
    text: fn(name: &str, literal: &str) -> String,
    open: &'static str,
    entry: fn(literal: &str, value: f64) -> String,
    close: &'static str,
    /// A character that is not plainly safe inside double quotes.
    escape: fn(char) -> String,
}

pub(super) const RUST: Language = Language {
    comment: "//",
    prelude: "",
    text: |name, literal| format!("pub const {name}: &str = {literal};"),
    open: "pub const WEIGHTS: &[(&str, f64)] = &[",
    entry: |literal, value| format!("({literal}, {value:?})"),
    close: "];",
    escape: |c| c.escape_unicode().to_string(),
};

pub(super) const CPP: Language = Language {
    comment: "//",
    prelude: "struct Weight {\n    const char* name;\n    double value;\n};\n\n",
    text: |name, literal| format!("constexpr const char* {name} = {literal};"),
    open: "constexpr Weight WEIGHTS[] = {",
    entry: |literal, value| format!("{{{literal}, {value:?}}}"),
    close: "};",
    // Octal, since a hexadecimal escape would swallow the letters after it.
    escape: |c| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
};

pub(super) const PYTHON: Language = Language {
    comment: "#",
    prelude: "",
    text: |name, literal| format!("{name} = {literal}"),
    open: "WEIGHTS = {",
    entry: |literal, value| format!("{literal}: {value:?}"),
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
    let (seed, generation) = (file.seed.unwrap_or_default(), file.generation.unwrap_or_default());
    let mut code =
        format!("{} Trained by genitor: seed {seed}, generation {generation}.\n", language.comment);
    if let Some(test) = file.test {
        let _ = writeln!(
            code,
            "{} Test score {:?}, standard error {:?}, games {}.",
            language.comment, test.mean, test.stderr, test.games
        );
    }
    let _ = write!(code, "\n{}", language.prelude);
    let (settings, job) = (file.settings.to_string(), file.job.clone().unwrap_or_default());
    for (name, text) in [("PROBLEM", &file.problem), ("SETTINGS", &settings), ("JOB", &job)] {
        let _ = writeln!(code, "{}", (language.text)(name, &literal(text)));
    }
    let _ = writeln!(code, "\n{}", language.open);
    for (name, value) in &file.weights {
        let _ = writeln!(code, "    {},", (language.entry)(&literal(name), *value));
    }
    code + language.close + "\n"
}
