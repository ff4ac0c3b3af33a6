//! One game, as an objective sees it.

use std::path::Path;
use std::time::Duration;

use genitor_datasets::{Weight, unknown_name};
use genitor_proto::{Goal, Outcome, Scores};
use genitor_solvers::{Failure, Instance, Settings};

use crate::genes;
use crate::watch::Watch;

/// One game for an [`Objective`](crate::Objective) to play.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    /// Each gene's name, and its value if it is in use.
    pub(crate) values: &'a [(&'a str, Option<Weight>)],
    /// The same of the other player, in a match.
    pub(crate) opponent: Option<&'a [(&'a str, Option<Weight>)]>,
    pub(crate) settings: &'a Settings,
    pub(crate) goals: &'a [Goal],
    pub(crate) instance: Instance<'a>,
    /// The job's name for the instance file.
    pub(crate) file_name: Option<&'a str>,
    pub(crate) path: Option<&'a Path>,
    /// Where the job's shipped program is.
    pub(crate) folder: Option<&'a Path>,
    /// Whether a program that has never been there may yet come, as it may to a cluster's worker.
    pub(crate) awaits_program: bool,
    pub(crate) time_limit: Duration,
    /// Whether the job retries a failure and then stops, in place of ranking its weights last.
    pub(crate) is_retried: bool,
    /// Whether its result counts even if it was [disturbed](crate::fault::Fault::Disturbed).
    pub(crate) is_last_attempt: bool,
    pub(crate) watch: &'a Watch,
}

impl<'a> Task<'a> {
    /// The value of the gene called `name`. For a choice among numbers it is the chosen number, and
    /// for a choice of true or false it is 1 or 0.
    ///
    /// It is an error if the job has no such gene, if the gene is not [in use](Self::uses), or if
    /// its value is [text](Self::choice) or an [array](Self::array).
    pub fn weight(&self, name: &str) -> Result<f64, Failure> {
        let value = self.value(name)?;
        let (kind, method) =
            if value.array().is_some() { ("an array", "array") } else { ("text", "choice") };
        let other = || format!("gene `{name}` is {kind}; read it with `Task::{method}`");
        Ok(genes::number(value).ok_or_else(other)?)
    }

    /// The values of a gene that has a `shape`, with the last index changing fastest.
    pub fn array(&self, name: &str) -> Result<&'a [f64], Failure> {
        let array = self.value(name)?.array().map(|array| array.values());
        Ok(array.ok_or_else(|| format!("gene `{name}` has no `shape`, so it is not an array"))?)
    }

    /// The name and [weight](Self::weight) of every gene that has one, in order of name.
    pub fn weights(&self) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        self.values
            .iter()
            .filter_map(|(name, value)| Some((*name, genes::number(value.as_ref()?)?)))
    }

    /// The value of a gene that is in use and whose choices are strings.
    pub fn choice(&self, name: &str) -> Result<&'a str, Failure> {
        match self.value(name)? {
            Weight::Text(text) => Ok(text),
            other => {
                Err(format!("gene `{name}` is {}, which is not text", other.to_plain()).into())
            }
        }
    }

    /// The value of a gene that is in use and whose choices are true and false.
    pub fn flag(&self, name: &str) -> Result<bool, Failure> {
        match self.value(name)? {
            Weight::Flag(flag) => Ok(*flag),
            other => {
                Err(format!("gene `{name}` is {}, which is not true or false", other.to_plain())
                    .into())
            }
        }
    }

    /// Whether the job has a gene called `name`, and its `when` conditions hold.
    pub fn uses(&self, name: &str) -> bool {
        self.values.iter().any(|(gene, value)| *gene == name && value.is_some())
    }

    fn value(&self, name: &str) -> Result<&'a Weight, String> {
        match self.values.iter().find(|(gene, _)| *gene == name) {
            Some((_, Some(value))) => Ok(value),
            Some((_, None)) => Err(format!("gene `{name}` is not in use; ask `Task::uses` first")),
            None => Err(unknown_name("gene", name, self.values.iter().map(|(gene, _)| gene))),
        }
    }

    /// In a job with `matches = true`, the same game as the other player sees it: its
    /// [`weight`](Self::weight) and the like are the opponent's. The score to return is the share of
    /// the points that this task's own weights won, from 0 to 1.
    pub fn opponent(&self) -> Option<Self> {
        Some(Self { values: self.opponent?, opponent: Some(self.values), ..*self })
    }

    /// Which game to play.
    pub fn seed(&self) -> u64 {
        self.instance.seed
    }

    pub(super) fn short_seed(&self) -> u64 {
        short_seed(self.seed())
    }

    /// A value from the job's `[settings]`.
    pub fn setting(&self, name: &str) -> Option<&'a str> {
        self.settings.get(name)
    }

    /// The content of the instance file to play, if the job has `[files]` for this stage and this
    /// one is text of at most 16 MiB.
    pub fn file(&self) -> Option<&'a str> {
        self.instance.file.map(|file| file.content())
    }

    /// Where this worker keeps the instance file to play, whether or not it is text. The copy has
    /// the file's own name, and is only for reading.
    pub fn path(&self) -> Option<&'a Path> {
        self.path
    }

    /// Gives this game a named score. Every one is recorded, and the job's `[scores]` may optimise or
    /// limit it. If that has one objective and this gives no score of its name, the outcome's
    /// stands for it.
    pub fn record(&self, name: &str, score: f64) {
        self.watch.record([(name.to_owned(), score)]);
    }

    /// The fitness of a game that gave these scores, which it keeps for the game's outcome. The error
    /// says which one is missing.
    pub(super) fn settle(&self, fitness: Option<f64>, scores: Scores) -> Result<f64, String> {
        let Outcome { score, scores, detail, .. } =
            Outcome::of_scores(self.goals, fitness, scores)?;
        self.watch.take_scores();
        self.watch.record(scores);
        if score.is_finite() && !detail.is_empty() {
            self.watch.doubt(String::from_utf8_lossy(&detail).into_owned());
        }
        Ok(score)
    }

    /// Whether the result is no longer wanted. A long game should check now and then, and return.
    pub fn is_cancelled(&self) -> bool {
        self.watch.is_cancelled()
    }
}

/// The seed for a program: 31 bits, which every language's generator takes and JavaScript's numbers
/// hold.
#[doc(hidden)]
pub fn short_seed(seed: u64) -> u64 {
    seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33
}

#[cfg(test)]
mod tests {
    use super::*;

    impl<'a> Task<'a> {
        /// A task with the seed 1 and no file.
        pub(in crate::objective) fn sample(
            values: &'a [(&'a str, Option<Weight>)],
            settings: &'a Settings,
            watch: &'a Watch,
        ) -> Self {
            let (instance, time_limit) = (Instance::seeded(1), Duration::from_secs(60));
            Self {
                values,
                opponent: None,
                settings,
                goals: &[],
                instance,
                file_name: None,
                path: None,
                folder: None,
                awaits_program: false,
                time_limit,
                is_retried: false,
                is_last_attempt: false,
                watch,
            }
        }
    }

    #[test]
    fn each_kind_of_gene_is_read_by_its_own_method() {
        let genes = genes::tests::of_every_kind();
        let (values, settings, watch) =
            (genes.values(&[3.0, 0.0, 0.25, 1.0, 1.0]), Settings::default(), Watch::default());
        let task = Task::sample(&values, &settings, &watch);
        assert_eq!((task.choice("kernel").unwrap(), task.flag("shrink").unwrap()), ("rbf", true));
        assert_eq!(
            Vec::from_iter(task.weights()),
            [("rate", 0.25), ("share", 2.0), ("shrink", 1.0)]
        );
        assert_eq!(["rate", "degree", "other"].map(|name| task.uses(name)), [true, false, false]);
        let others = genes.values(&[3.0, 0.0, 0.75, 1.0, 1.0]);
        let opponent = Task { opponent: Some(&others), ..task }.opponent().unwrap();
        let sides = [opponent, opponent.opponent().unwrap()];
        assert_eq!(sides.map(|side| side.weight("rate").unwrap()), [0.75, 0.25]);
        assert!(task.opponent().is_none());
        for (error, cause) in [
            (task.weight("degree").unwrap_err(), "is not in use"),
            (task.weight("kernel").unwrap_err(), "is text"),
            (task.choice("rate").unwrap_err(), "is 0.25, which is not text"),
            (task.flag("shrank").unwrap_err(), "did you mean `shrink`?"),
        ] {
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
