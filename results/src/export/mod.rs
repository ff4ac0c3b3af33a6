//! Weights and history in the forms that other tools read. Users' text stays text in all of them.

mod sheet;
mod source;
mod template;

use std::path::Path;

use genitor_datasets::{Array, Arrays, Weight, WeightsFile};
use genitor_proto::{Champion, JobSpec};
use serde_json::{Value, json};

pub use self::sheet::*;
use self::source::{CPP, PYTHON, RUST, write};
pub use self::template::{Filled, Syntax, fill_template};
use crate::scores::in_order;

/// A form in which weights are written.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Its word on the command line.
    pub name: &'static str,
    pub(crate) extension: &'static str,
    pub(crate) label: &'static str,
    pub(crate) kind: Kind,
    /// Writes the whole file, or says why these weights have no such form.
    pub render: Render,
}

type Render = fn(&WeightsFile) -> Result<Vec<u8>, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Data,
    Source,
    /// A binary file of named arrays.
    Tensors,
    /// One array, and nothing else.
    Array,
}

/// Every form.
pub const FORMATS: [Format; 10] = [
    Format::new("json", "json", "JSON", Kind::Data, |file| Ok(file.to_json().into())),
    Format::new("toml", "toml", "TOML", Kind::Data, |file| Ok(file.to_toml().into())),
    Format::new("csv", "csv", "CSV", Kind::Data, |file| Ok(sheet::weights(file).into())),
    Format::new("rust", "rs", "Rust", Kind::Source, |file| Ok(write(file, &RUST).into())),
    Format::new("cpp", "hpp", "C++", Kind::Source, |file| Ok(write(file, &CPP).into())),
    Format::new("python", "py", "Python", Kind::Source, |file| Ok(write(file, &PYTHON).into())),
    Format::new("npz", "npz", "npz", Kind::Tensors, WeightsFile::to_npz),
    Format::new(
        "safetensors",
        "safetensors",
        "safetensors",
        Kind::Tensors,
        WeightsFile::to_safetensors,
    ),
    Format::new("npy", "npy", "npy", Kind::Array, |file| Ok(only_array(file)?.npy().to_vec())),
    Format::new("txt", "txt", "text", Kind::Array, |file| Ok(only_array(file)?.to_grid().into())),
];

fn only_array(file: &WeightsFile) -> Result<&Array, String> {
    let only = file.weights.first().filter(|_| file.weights.len() == 1);
    let help =
        "this form holds one array and nothing else; choose a gene that has a shape with --gene";
    only.and_then(|(_, weight)| weight.array().map(|array| &**array)).ok_or_else(|| help.to_owned())
}

impl Format {
    const fn new(
        name: &'static str,
        extension: &'static str,
        label: &'static str,
        kind: Kind,
        render: Render,
    ) -> Self {
        Self { name, extension, label, kind, render }
    }

    /// That of a file for which none is named: a binary one by its extension, and else JSON.
    pub fn for_file(path: &Path) -> Self {
        let named = path.extension().and_then(|extension| Self::named(extension.to_str()?));
        named.filter(|format| format.is_binary()).unwrap_or(FORMATS[0])
    }

    /// Those that a job's page has a button for.
    pub fn offered(spec: &JobSpec) -> impl Iterator<Item = Self> + use<> {
        let has_arrays = spec.has_arrays();
        FORMATS.into_iter().filter(move |format| match format.kind {
            Kind::Data | Kind::Source => true,
            Kind::Tensors => has_arrays,
            Kind::Array => false,
        })
    }

    /// Whether it is no text.
    pub fn is_binary(self) -> bool {
        self.kind == Kind::Tensors || self.name == "npy"
    }

    /// The one with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        FORMATS.into_iter().find(|format| format.name.eq_ignore_ascii_case(name))
    }

    /// Whether it is a language's, whose table may be read by place.
    pub fn is_source(self) -> bool {
        self.kind == Kind::Source
    }

    /// What the dashboard calls its file.
    pub fn file_name(self) -> String {
        format!("weights.{}", self.extension)
    }
}

/// A champion's values, with where they came from.
pub fn weights_file(spec: &JobSpec, champion: &Champion, arrays: &Arrays) -> WeightsFile {
    let values = spec.named_values(&champion.weights, arrays);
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
        // Adding 0 takes the sign off a negative one.
        let real = |exact: f64| format!("{exact:.decimals$}").parse().unwrap_or(exact) + 0.0;
        let rounded = match &*value {
            Weight::Real(exact) => format!("{exact:.decimals$}")
                .parse()
                .map_or_else(|_| Weight::Real(real(*exact)), Weight::Whole),
            Weight::Array(array) => Weight::Array(array.map(real)),
            _ => continue,
        };
        let exact = std::mem::replace(value, rounded);
        let is_zero = |value: &Weight| {
            value.array().map_or(value.number() == Some(0.0), |array| array.summary().rms == 0.0)
        };
        lost.extend((!is_zero(&exact) && is_zero(value)).then(|| name.clone()));
        if (value.number(), value.array()) != (exact.number(), exact.array()) {
            // These were the scores of other weights.
            (file.validation, file.test) = (None, None);
            file.scores.clear();
        }
    }
    lost
}

/// The values of the genes in use, by name, as history and trials have them.
pub fn weights_json(spec: &JobSpec, weights: &[f64]) -> Value {
    values_json(spec, weights, &Arrays::default())
}

/// The same of weights that name some of these `arrays`.
pub(crate) fn values_json(spec: &JobSpec, weights: &[f64], arrays: &Arrays) -> Value {
    spec.named_values(weights, arrays)
        .into_iter()
        .map(|(name, value)| (name, json!(value)))
        .collect()
}

#[cfg(test)]
mod tests {
    use genitor_datasets::Text;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn render(file: &WeightsFile, format: &str) -> String {
        String::from_utf8((Format::named(format).unwrap().render)(file).unwrap()).unwrap()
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
