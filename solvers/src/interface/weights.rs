//! Fitting a weights file, or a bundled set, to a problem.

use std::cmp::Reverse;
use std::path::Path;

use genitor_datasets::{
    Array, Arrays, Bundled, InputError, Settings, Text, Weight, WeightsFile, unknown_name,
};

use crate::{Gene, LoadError, Problem, Setting, canonical_settings, resolve_settings};

/// The bundled sets that are preferred when none is named, the best last. A released set never
/// changes, since jobs start from it by name.
const BEST_SETS: [&str; 3] = ["tuned", "tuned2", "tuned3"];

/// Weights that are known to fit a problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// The complete settings to play with.
    pub settings: Settings,
    /// One value for each gene that those settings give, in the genes' order.
    pub values: Vec<f64>,
    /// Those that the values of genes with a shape stand for.
    pub arrays: Arrays,
    /// The file as it was read.
    pub file: WeightsFile,
}

impl Weights {
    /// Loads what `--weights` names: a bundled set, or else a file. With no name, loads the best
    /// bundled set for the `given` settings.
    pub fn load(
        problem: &Problem,
        name: Option<&str>,
        given: &Settings,
    ) -> Result<Self, LoadError> {
        let Some(name) = name else { return Self::bundled(problem, None, given) };
        if let Some(set) = Self::bundled_set(problem, name) {
            return Self::bundled(problem, Some(set), given);
        }
        let (text, file) = Self::read(problem, name)?;
        Self::of_file(problem, &text, file, given)
    }

    /// The file called `name`, which is no bundled set's.
    pub(crate) fn read(problem: &Problem, name: &str) -> Result<(Text, WeightsFile), LoadError> {
        if name == "-" || name.contains(['.', '/', '\\']) || Path::new(name).exists() {
            Ok(WeightsFile::read(Path::new(name))?)
        } else {
            let sets = Self::bundled_sets(problem);
            Err(LoadError::NotFound(unknown_name("weights file, job or bundled set", name, sets)))
        }
    }

    /// The bundled set that `name` stands for, in any letter case.
    pub fn bundled_set(problem: &Problem, name: &str) -> Option<&'static str> {
        Self::bundled_sets(problem).into_iter().find(|set| set.eq_ignore_ascii_case(name))
    }

    /// The names of a problem's bundled sets.
    pub fn bundled_sets(problem: &Problem) -> Vec<&'static str> {
        let mut sets: Vec<_> = Bundled::of(problem.name).map(|file| file.set()).collect();
        sets.dedup();
        sets
    }

    /// Reads a user's file. Its own settings apply, except where `given` overrides them.
    pub fn parse(problem: &Problem, text: &Text, given: &Settings) -> Result<Self, LoadError> {
        Self::of_file(problem, text, WeightsFile::parse(text)?, given)
    }

    /// Its values as a fitness function takes them.
    pub fn flat(&self) -> Vec<f64> {
        self.arrays.flatten(&self.values)
    }

    pub(crate) fn of_file(
        problem: &Problem,
        text: &Text,
        file: WeightsFile,
        given: &Settings,
    ) -> Result<Self, LoadError> {
        let settings = Self::settings_of(problem, text, &file, given)?;
        Self::fit(problem, text, file, &settings)
    }

    /// The settings that a user's file, which was read from `text`, is played with.
    pub fn settings_of(
        problem: &Problem,
        text: &Text,
        file: &WeightsFile,
        given: &Settings,
    ) -> Result<Settings, LoadError> {
        let is_other = |named: &&str| !named.trim().eq_ignore_ascii_case(problem.name);
        if let Some(other) = file.problem.as_deref().filter(is_other) {
            let cause = format!("these weights are for {other}, not {}", problem.name);
            return Err(WeightsFile::error_at_key(text, "problem", cause).into());
        }
        let recorded = canonical_settings(problem, &file.settings)
            .map_err(|error| WeightsFile::error_at_key(text, &error.name, &error))?;
        let settings = recorded.overridden_by(&canonical_settings(problem, given)?);
        let implied = Self::implied_settings(problem, file, &settings).unwrap_or_default();
        Ok(resolve_settings(problem, &implied.overridden_by(&settings))?)
    }

    /// For a file that holds only weights, the setting that selects just those genes, unless
    /// `settings` do so already. Failing that, one that knows all their names.
    fn implied_settings(
        problem: &Problem,
        file: &WeightsFile,
        settings: &Settings,
    ) -> Option<Settings> {
        if file.problem.is_some() {
            return None;
        }
        let is_open = |s: &Setting| s.selects_genes && !settings.has(s.name);
        let open = problem.settings().into_iter().filter(is_open);
        let candidates = open.flat_map(|setting| {
            let values = setting.values_for_genes(file.weights.len()).into_iter();
            values.map(move |value| Settings::from([(setting.name, value)]))
        });
        let missing = |implied: &Settings| {
            let settings = resolve_settings(problem, &implied.overridden_by(settings)).ok()?;
            let genes = problem.fitness(&settings).ok()?.genes();
            let mut file = file.clone();
            file.fit_shapes(&shapes(&genes)).ok()?;
            let given = Gene::look_up(&genes, &file.weights).ok()?;
            Some(
                genes.iter().zip(given).filter(|(g, given)| given.is_none() && !g.optional).count(),
            )
        };
        let candidates = [Settings::default()].into_iter().chain(candidates);
        let ranked = candidates.filter_map(|implied| Some((missing(&implied)?, implied)));
        ranked.min_by_key(|(missing, _)| *missing).map(|(_, implied)| implied)
    }

    /// Picks the bundled file that suits `given` best. It brings along only the settings that select
    /// its genes: the rest describe how it was trained, not what the user wants to play.
    pub(crate) fn bundled(
        problem: &Problem,
        set: Option<&str>,
        given: &Settings,
    ) -> Result<Self, LoadError> {
        let declared = problem.settings();
        let given = canonical_settings(problem, given)?;
        let wanted = resolve_settings(problem, &given)?;
        let selects_genes = |name: &str| declared.iter().any(|s| s.selects_genes && s.name == name);
        let mut candidates = Vec::new();
        for bundled in Bundled::of(problem.name).filter(|b| set.is_none_or(|set| set == b.set())) {
            let text = bundled.text()?;
            let file = WeightsFile::parse(&text)?;
            let brought: Settings = file.settings.iter().filter(|s| selects_genes(s.0)).collect();
            if brought.iter().all(|(name, value)| given.get(name).is_none_or(|v| v == value)) {
                let merit = BEST_SETS.iter().position(|&set| set == bundled.set());
                let misfit = problem.misfit(&wanted, &file.settings);
                let rank = ((misfit.is_infinite(), Reverse(merit)), misfit);
                candidates.push((rank, text, file, brought));
            }
        }
        candidates.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        // A set's player may refuse these settings, and then the next best is wanted.
        let mut refusal = None;
        for (_, text, file, brought) in candidates {
            match Self::fit(problem, &text, file, &brought.overridden_by(&given)) {
                Err(error @ LoadError::Setting(_)) => refusal = refusal.or(Some(error)),
                fitted => return fitted,
            }
        }
        Err(refusal.unwrap_or_else(|| {
            let (set, name) = (set.unwrap_or("bundled"), problem.name);
            let help = "pass a weights file with --weights";
            LoadError::NotFound(format!(
                "there are no {set} weights for {name} with {wanted}; {help}"
            ))
        }))
    }

    fn fit(
        problem: &Problem,
        text: &Text,
        mut file: WeightsFile,
        settings: &Settings,
    ) -> Result<Self, LoadError> {
        let settings = resolve_settings(problem, settings)?;
        let (genes, mut arrays) = (problem.fitness(&settings)?.genes(), Arrays::default());
        let at_key = |key: &str, cause: String| WeightsFile::error_at_key(text, key, cause);
        file.fit_shapes(&shapes(&genes)).map_err(|(name, cause)| at_key(&name, cause))?;
        let given =
            Gene::look_up(&genes, &file.weights).map_err(|(name, cause)| at_key(name, cause))?;
        let complete = |(gene, value): (&Gene, Option<&Weight>)| {
            let (name, start) = (&gene.name, gene.start.filter(|_| gene.optional));
            match (value, start) {
                (Some(Weight::Array(array)), _) => Ok(arrays.add(array.clone())),
                (Some(value), _) => value
                    .number()
                    .ok_or_else(|| at_key(name, format!("gene `{name}` must be a number"))),
                (None, Some(start)) if gene.shape.is_empty() => Ok(start),
                (None, Some(start)) => Ok(arrays.add(Array::filled(&gene.shape, start))),
                (None, None) => Err(at_key("weights", format!("gene `{name}` is missing"))),
            }
        };
        let values = genes.iter().zip(given).map(complete).collect::<Result<_, InputError>>()?;
        Ok(Self { settings, values, arrays, file })
    }
}

fn shapes(genes: &[Gene]) -> Vec<(&str, Vec<usize>)> {
    genes.iter().map(|gene| (&*gene.name, gene.shape.clone())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::functions::SPHERE;

    fn parse(problem: &str, weights: &str) -> Result<Vec<f64>, String> {
        let json = format!(
            "{{\"format\": 1, \"problem\": \"{problem}\",\n\
             \"settings\": {{\"dimensions\": 2}},\n\"weights\": {{\n{weights}}}}}"
        );
        let text = Text::decode("w", json).unwrap();
        let weights = Weights::parse(&SPHERE, &text, &Settings::default());
        weights.map(|weights| weights.values).map_err(|error| error.to_string())
    }

    #[test]
    fn values_come_in_the_order_of_the_genes() {
        assert_eq!(parse("sphere", r#""x2": 4, "x1": 3"#).unwrap(), [3.0, 4.0]);
        assert_eq!(parse("Sphere", r#""X2": 4, "x1": 3"#).unwrap(), [3.0, 4.0]);
    }

    #[test]
    fn weights_alone_bring_the_setting_that_selects_their_genes() {
        let load = |problem, content: &str, given: &Settings| {
            Weights::parse(problem, &Text::decode("w", content).unwrap(), given)
        };
        let none = Settings::default();
        for form in [r#"{"x1": 1, "x2": 2}"#, "x2 = 2\nx1 = 1.0", "gene;weight\nx1;1\nx2;2,0"] {
            let weights = load(&SPHERE, form, &none).unwrap();
            assert_eq!(
                (weights.settings.get("dimensions"), weights.values),
                (Some("2"), vec![1.0, 2.0])
            );
            let error = load(&SPHERE, form, &[("dimensions", 3)].into()).unwrap_err();
            assert_eq!(error.to_string(), "w:1: gene `x3` is missing");
        }
        for problem in crate::PROBLEMS {
            for bundled in Bundled::of(problem.name) {
                let whole = Weights::parse(problem, &bundled.text().unwrap(), &none).unwrap();
                let bare = serde_json::to_string(&whole.file.weights).unwrap();
                let colours = whole.settings.iter().filter(|setting| setting.0 == "colours");
                assert_eq!(
                    load(problem, &bare, &colours.collect()).unwrap().values,
                    whole.values,
                    "{bundled:?}"
                );
            }
        }
    }

    #[test]
    fn a_file_that_does_not_fit_is_refused_at_the_line() {
        assert_eq!(parse("sphere", r#""x1": 3"#).unwrap_err(), "w:3: gene `x2` is missing");
        assert!(parse("sphere", r#""y": 3"#).unwrap_err().starts_with("w:4: unknown gene `y`"));
        let twice = parse("sphere", r#""x1": 3, "X1": 4"#).unwrap_err();
        assert_eq!(twice, "w:4: gene `x1` is given twice");
        let text = parse("sphere", r#""x1": "3", "x2": 4"#).unwrap_err();
        assert_eq!(text, "w:4: gene `x1` must be a number");
        let other = parse("tetris", "").unwrap_err();
        assert_eq!(other, "w:1: these weights are for tetris, not sphere");
    }
}
