//! Weights as source code.

use std::fmt::Write;

use genitor_datasets::{Array, Weight, WeightsFile};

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
    /// An array as an entry's value, given its place among the arrays, and what must come before its table.
    array: fn(&Array, usize) -> (String, String),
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
        Weight::Array(_) => "pub static ARRAYS: &[(&str, &[usize], &[f64])] = &[",
    },
    entry: |name, value| format!("({name}, {value})"),
    whole: |number| format!("{number}.0"),
    array: |array, _| (format!("&{:?}, &[\n{}    ]", array.shape(), rows(array, 8)), String::new()),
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
        Weight::Array(_) => {
            "struct Array {\n    const char* name;\n    int dimensions;\n    int shape[8];\n    \
             const double* values;\n};\n\nconstexpr Array ARRAYS[] = {"
        }
    },
    entry: |name, value| format!("{{{name}, {value}}}"),
    // Braces refuse an integer that a double cannot hold exactly.
    whole: |number| format!("{number}{}", if number.unsigned_abs() > 1 << 53 { ".0" } else { "" }),
    array: |array, nth| {
        let shape = format!("{:?}", array.shape()).replace('[', "{").replace(']', "}");
        let values = format!("\nconstexpr double ARRAY_{nth}[] = {{\n{}}};\n", rows(array, 4));
        (format!("{}, {shape}, ARRAY_{nth}", array.shape().len()), values)
    },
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
    array: |array, _| {
        (nested(array, ['[', ']'], "    ", |value| format!("{value:?}")), String::new())
    },
    flags: ["False", "True"],
    close: "}",
    escape: |c| format!("\\U{:08x}", u32::from(c)),
};

/// An array's values with a comma after each, and a line for each row.
fn rows(array: &Array, indent: usize) -> String {
    array.rows().fold(String::new(), |mut text, row| {
        text += &" ".repeat(indent - 1);
        row.iter().for_each(|value| _ = write!(text, " {value:?},"));
        text + "\n"
    })
}

/// An array as lists within lists. Each but the outermost begins a line, beyond the `margin`.
pub(super) fn nested(
    array: &Array,
    brackets: [char; 2],
    margin: &str,
    number: fn(f64) -> String,
) -> String {
    fn part(
        shape: &[usize],
        values: &[f64],
        [open, close]: [char; 2],
        margin: &str,
        number: fn(f64) -> String,
    ) -> String {
        let [side, inner @ ..] = shape else { return number(values[0]) };
        let deeper = format!("{margin}    ");
        let parts = values.chunks(values.len() / side);
        let parts =
            Vec::from_iter(parts.map(|values| part(inner, values, [open, close], &deeper, number)));
        match inner {
            [] => format!("{open}{}{close}", parts.join(", ")),
            _ => {
                format!("{open}\n{deeper}{}\n{margin}{close}", parts.join(&format!(",\n{deeper}")))
            }
        }
    }
    part(array.shape(), array.values(), brackets, margin, number)
}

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
        let mut table = format!("\n{open}\n");
        let entries = file.weights.iter().filter(|(_, v)| (language.open)(v) == open);
        for (nth, (name, value)) in entries.enumerate() {
            let value = match value {
                Weight::Real(_) => value.to_string(),
                Weight::Whole(number) => (language.whole)(*number),
                Weight::Flag(flag) => language.flags[usize::from(*flag)].to_owned(),
                Weight::Text(text) => literal(text),
                Weight::Array(array) => {
                    let (value, before) = (language.array)(array, nth);
                    code += &before;
                    value
                }
            };
            let _ = writeln!(table, "    {},", (language.entry)(&literal(name), &value));
        }
        let _ = writeln!(code, "{table}{}", language.close);
    }
    code
}
