//! What a worker can run.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use genitor_solvers::{PROBLEMS, Problem, known_answer};

use crate::objective::Offer;

/// The built-in problems that work on this machine, and their known answers. Finding those takes
/// some games, so all the workers in a process share them.
static WORKING: LazyLock<Vec<(&'static Problem, u64)>> = LazyLock::new(|| {
    let check = |problem: &'static Problem| {
        let warn = |error: &_| tracing::warn!(problem = problem.name, %error, "a problem cannot be offered");
        Some((problem, known_answer(problem).inspect_err(warn).ok()?))
    };
    PROBLEMS.iter().filter_map(check).collect()
});

/// The built-in problems, and the objectives of a worker's owner.
pub(crate) struct Offers {
    problems: &'static [(&'static Problem, u64)],
    objectives: BTreeMap<String, Offer>,
    /// Whether programs outlive their jobs. If not, a job that is run again meets a mended program.
    pub(crate) keeps_programs: bool,
    pub(crate) runs_shipped: bool,
    /// Whether the worker serves one command, whose user is there to be told that its program is missing.
    pub(crate) is_local: bool,
}

impl Offers {
    pub(crate) fn new(objectives: BTreeMap<String, Offer>) -> Self {
        Self {
            problems: &WORKING,
            objectives,
            keeps_programs: false,
            runs_shipped: false,
            is_local: false,
        }
    }

    pub(crate) fn problem(&self, name: &str) -> Option<&'static Problem> {
        self.problems.iter().map(|(problem, _)| *problem).find(|problem| problem.name == name)
    }

    pub(crate) fn objective(&self, name: &str) -> Option<Offer> {
        self.objectives.get(name).cloned()
    }

    /// Ends the idle programs of every objective but those that are `wanted`.
    pub(crate) fn rest(&self, wanted: impl Fn(&str) -> bool) {
        self.objectives
            .iter()
            .filter(|(name, _)| !wanted(name))
            .for_each(|(_, offer)| offer.rest());
    }

    /// The list that a worker sends with its Hello.
    pub(crate) fn describe(&self) -> Vec<genitor_proto::Problem> {
        let problems = self.problems.iter().map(|(problem, answer)| (problem.name, Some(*answer)));
        let all = problems.chain(self.objectives.keys().map(|name| (name.as_str(), None)));
        all.map(|(name, known_answer)| genitor_proto::Problem {
            name: name.to_owned(),
            known_answer,
            ..Default::default()
        })
        .collect()
    }
}
