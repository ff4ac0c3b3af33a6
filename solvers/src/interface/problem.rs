//! A problem, and the checking of its settings.

use genitor_datasets::{InputError, Settings};

use crate::solve::Solver;
use crate::{Fitness, Setting, SettingError};

/// Why weights or a puzzle could not be loaded. A puzzle without a solution is no error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// The file is malformed, or does not fit the problem.
    #[error(transparent)]
    File(#[from] InputError),
    /// A setting is wrong, or missing.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// There is no such file or bundled set.
    #[error("{0}")]
    NotFound(String),
}

type MakeFitness = fn(&Settings) -> Result<Box<dyn Fitness>, SettingError>;

/// A family of fitness functions, one for each choice of settings.
///
/// Its functions get their settings checked, with the defaults filled in.
#[derive(Debug)]
pub struct Problem {
    /// The name that jobs and weights files use.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    pub(crate) settings: fn() -> Vec<Setting>,
    pub(crate) fitness: MakeFitness,
    /// How `genitor solve` reads its puzzles, if it has any.
    pub solver: Option<Solver>,
    /// For the problem's known answer: settings under which one evaluation takes a millisecond or
    /// so. There is at least one, and once released the list never changes.
    pub(crate) quick_settings: fn() -> Vec<Settings>,
    /// For a player's known answer: the small games that stand for those of some settings, unless
    /// the first quick ones do. The [settings that choose the player](Setting::player) are laid
    /// over them.
    pub(crate) small_games: Option<fn(&Settings) -> Settings>,
    /// Settings that `--preset classic` implies, unless the job gives others.
    pub classic_settings: fn() -> Settings,
    /// Its own measure of [`misfit`](Self::misfit), if it has one.
    pub(crate) misfit: Option<fn(&Settings, &Settings) -> f64>,
}

impl Problem {
    /// The settings that it takes, the one that matters most to the weights first.
    pub fn settings(&self) -> Vec<Setting> {
        (self.settings)()
    }

    /// The fitness function for these settings.
    pub fn fitness(&self, settings: &Settings) -> Result<Box<dyn Fitness>, SettingError> {
        (self.fitness)(settings)
    }

    /// How badly weights trained with `trained` suit a user who asks for `wanted`. Of a bundled
    /// set's files, the one with the least misfit is used. An infinite one also yields to an older set.
    pub(crate) fn misfit(&self, wanted: &Settings, trained: &Settings) -> f64 {
        if let Some(own) = self.misfit {
            return own(wanted, trained);
        }
        let gap = |name: &str| match (wanted.get(name), trained.get(name)) {
            (Some(a), Some(b)) if a != b => match (a.parse::<f64>(), b.parse::<f64>()) {
                (Ok(a), Ok(b)) => (a - b).abs() / (a.abs() + b.abs()),
                _ => 1.0,
            },
            _ => 0.0,
        };
        // Each setting outweighs all those declared after it.
        self.settings().iter().fold(0.0, |misfit, setting| misfit * 100.0 + gap(setting.name))
    }
}

/// Checks `given` against the problem's settings, and fills in the defaults.
pub fn resolve_settings(problem: &Problem, given: &Settings) -> Result<Settings, SettingError> {
    let defaults = problem.settings().into_iter().filter_map(|s| Some((s.name, s.default?)));
    Ok(defaults.collect::<Settings>().overridden_by(&canonical_settings(problem, given)?))
}

/// Checks `given` and gives its names and values their one spelling, without adding defaults.
pub fn canonical_settings(problem: &Problem, given: &Settings) -> Result<Settings, SettingError> {
    let (declared, mut canonical) = (problem.settings(), Settings::default());
    for (name, value) in given.iter() {
        let setting = declared.iter().find(|s| s.name.eq_ignore_ascii_case(name));
        let setting = setting.ok_or_else(|| SettingError::unknown(name, &declared))?;
        if canonical.has(name) {
            return Err(SettingError::new(name, "it is given twice"));
        }
        let value = setting.canonical(value).map_err(|cause| SettingError::new(name, cause))?;
        canonical.set(setting.name, value);
    }
    Ok(canonical)
}

/// Those of `settings` that describe the games, as against those that select the genes.
pub fn game_settings(problem: &Problem, settings: &Settings) -> Settings {
    let declared = problem.settings();
    let describes = |name: &str| declared.iter().any(|s| s.name == name && !s.selects_genes);
    settings.iter().filter(|(name, _)| describes(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::functions::SPHERE;

    fn resolve(name: &str, value: &str) -> String {
        let resolved = resolve_settings(&SPHERE, &Settings::from([(name, value)]));
        resolved.map_or_else(|error| error.to_string(), |settings| settings.to_string())
    }

    #[test]
    fn values_are_respelt_and_defaults_filled_in() {
        assert_eq!(resolve("Noise", " 0.50"), "dimensions=10 noise=0.5");
        assert_eq!(resolve("dimensions", "2.0"), "dimensions=2 noise=0");
    }

    #[test]
    fn mistakes_are_explained() {
        assert_eq!(resolve("nois", "1"), "unknown setting `nois`; did you mean `noise`?");
        let range = "setting `dimensions`: `0` is not a whole number from 1 to 500";
        assert_eq!(resolve("dimensions", "0"), range);
        assert!(resolve("noise", "NaN").contains("is not a number"));
        let twice = resolve_settings(&SPHERE, &Settings::from([("Noise", 1), ("noise", 2)]));
        assert_eq!(twice.unwrap_err().to_string(), "setting `noise`: it is given twice");
    }
}
