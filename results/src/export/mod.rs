//! Weights and history in the forms that other tools read. Users' text stays text in all of them.

mod sheet;
mod source;
mod template;

use genitor_datasets::{Weight, WeightsFile};
use genitor_proto::{Champion, JobSpec};
use serde_json::{Value, json};

pub use self::sheet::*;
use self::source::{CPP, PYTHON, RUST, write};
pub use self::template::{Filled, fill_template};
use crate::scores::in_order;

/// A form in which weights are written.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Its word on the command line.
    pub name: &'static str,
    pub(crate) extension: &'static str,
    pub(crate) label: &'static str,
    /// Writes the whole file.
    pub render: fn(&WeightsFile) -> String,
}

/// Every form.
pub const FORMATS: [Format; 6] = [
    Format { name: "json", extension: "json", label: "JSON", render: WeightsFile::to_json },
    Format { name: "toml", extension: "toml", label: "TOML", render: WeightsFile::to_toml },
    Format { name: "csv", extension: "csv", label: "CSV", render: sheet::weights },
    Format { name: "rust", extension: "rs", label: "Rust", render: |f| write(f, &RUST) },
    Format { name: "cpp", extension: "hpp", label: "C++", render: |f| write(f, &CPP) },
    Format { name: "python", extension: "py", label: "Python", render: |f| write(f, &PYTHON) },
];

impl Format {
    /// The one with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        FORMATS.into_iter().find(|format| format.name.eq_ignore_ascii_case(name))
    }

    /// Whether it is a language's, whose table may be read by place.
    pub fn is_source(self) -> bool {
        !["json", "toml", "csv"].contains(&self.name)
    }

    /// What the dashboard calls its file.
    pub fn file_name(self) -> String {
        format!("weights.{}", self.extension)
    }
}

/// A champion's values, with where they came from.
pub fn weights_file(spec: &JobSpec, champion: &Champion) -> WeightsFile {
    let values = spec.named_values(&champion.weights);
    let mut file = WeightsFile::new(spec.problem_name(), spec.settings(), values);
    // JSON has no way to write a score that is not finite.
    let score = |score: Option<genitor_proto::Score>| {
        let score = score.filter(|score| score.mean.is_finite() && score.stderr.is_finite())?;
        Some(genitor_datasets::Score {
            mean: score.mean,
            stderr: score.stderr,
            games: score.games.into(),
        })
    };
    file.job = Some(spec.name.clone());
    file.seed = Some(spec.seed);
    file.generation = Some(champion.generation);
    file.validation = score(champion.validation);
    file.test = score(champion.test);
    let named = in_order(spec, &champion.scores).into_iter();
    file.scores = named.filter_map(|(name, one)| Some((name.clone(), score(Some(one))?))).collect();
    file
}

/// Rounds a file's real numbers to so many decimals, but for those that `is_kept` picks. With none they
/// are whole numbers. It returns the genes that were not 0 and now are.
pub fn round(
    file: &mut WeightsFile,
    decimals: usize,
    is_kept: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut lost = Vec::new();
    for (name, value) in file.weights.iter_mut().filter(|(name, _)| !is_kept(name)) {
        let Weight::Real(exact) = *value else { continue };
        let digits = format!("{exact:.decimals$}");
        // Adding 0 takes the sign off a negative one.
        let real = || Weight::Real(digits.parse().unwrap_or(exact) + 0.0);
        *value = digits.parse().map_or_else(|_| real(), Weight::Whole);
        lost.extend((exact != 0.0 && value.number() == Some(0.0)).then(|| name.clone()));
        if value.number() != Some(exact) {
            // These were the scores of other weights.
            (file.validation, file.test) = (None, None);
            file.scores.clear();
        }
    }
    lost
}

/// The values of the genes in use, by name.
pub fn weights_json(spec: &JobSpec, weights: &[f64]) -> Value {
    spec.named_values(weights).map(|(name, value)| (name, json!(value))).collect()
}

#[cfg(test)]
mod tests {
    use genitor_datasets::Text;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn render(file: &WeightsFile, format: &str) -> String {
        (Format::named(format).unwrap().render)(file)
    }

    fn last_entry(name: &str, format: &str) -> String {
        let file =
            WeightsFile::new("p", Default::default(), [(name.to_owned(), Weight::Real(-1e-7))]);
        let text = render(&file, format);
        text.lines().rfind(|line| line.contains("1e-7")).unwrap().trim().to_owned()
    }

    #[test]
    fn each_kind_of_value_keeps_its_kind_and_numbers_stay_in_one_table() {
        let values =
            [("n", Weight::Whole(7)), ("t", Weight::Text("=\"".into())), ("f", Weight::Flag(true))];
        let file =
            WeightsFile::new("p", Default::default(), values.map(|(n, v)| (n.to_owned(), v)));
        let ends = |format, ending: &str| {
            let text = render(&file, format).split_whitespace().collect::<Vec<_>>().join(" ");
            assert!(text.ends_with(ending), "{text}");
        };
        ends("csv", r#"n,7 t,"'=""" f,true"#);
        ends("python", r#"WEIGHTS = { "n": 7, "t": "=\U00000022", "f": True, }"#);
        ends(
            "rust",
            r#"WEIGHTS: &[(&str, f64)] = &[ ("n", 7.0), ]; pub const CHOICES: &[(&str, &str)] = &[ ("t", "=\u{22}"), ]; pub const FLAGS: &[(&str, bool)] = &[ ("f", true), ];"#,
        );
        ends("cpp", r#"constexpr Flag FLAGS[] = { {"f", true}, };"#);
    }

    fn loads_back(name: &str, choice: &str) {
        let values =
            [(name.to_owned(), Weight::Text(choice.into())), ("z".into(), Weight::Whole(1))];
        let csv = render(&WeightsFile::new("p", Default::default(), values), "csv");
        let file = WeightsFile::parse(&Text::decode("w", &csv).unwrap()).expect(&csv);
        assert_eq!(
            Vec::from_iter(file.cells),
            [(name, choice), ("z", "1")].map(|(a, b)| (a.into(), b.into()))
        );
    }

    #[test]
    fn csv_loads_back() {
        for name in ["#n", "//n", "{n", "[n]", "a=b", "'=n", "'#n"] {
            for choice in
                ["'=x", "=x", "a\rb", "a\r\n\nb", "", " \"a\"", "'\"a\"", "gene\tweight", "1,234"]
            {
                loads_back(name, choice);
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn whatever_its_text(name in "[!-/:-@\\[-`{-~a]{1,4}", choice in "[ -/:-@`a1\t\r\n\x1a\u{feff}\u{fffd}]{0,5}") {
            loads_back(&name, &choice);
        }
    }

    #[test]
    fn awkward_names_stay_text() {
        assert_eq!(last_entry("=1+1,\"", "csv"), r#""'=1+1,""",-1e-7"#);
        assert_eq!(last_entry("é\"\\a", "rust"), r#"("\u{e9}\u{22}\u{5c}a", -1e-7),"#);
        assert_eq!(last_entry("é\"??/", "cpp"), r#"{"\303\251\042\077\077/", -1e-7},"#);
        assert_eq!(last_entry("é\n", "python"), r#""\U000000e9\U0000000a": -1e-7,"#);
    }
}
