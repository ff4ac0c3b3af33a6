//! What a worker can run.

use std::collections::BTreeMap;
use std::sync::Arc;

use genitor_solvers::{Problem, catalogue, known_answer};

use crate::Objective;

/// The built-in problems that work on this machine, and its owner's objectives.
pub(crate) struct Offers {
    problems: Vec<(&'static dyn Problem, u64)>,
    objectives: BTreeMap<String, Arc<dyn Objective>>,
}

impl Offers {
    pub(crate) fn new(objectives: BTreeMap<String, Arc<dyn Objective>>) -> Self {
        let check = |&problem: &&'static dyn Problem| {
            let warn = |error: &_| tracing::warn!(problem = problem.name(), %error, "a problem cannot be offered");
            Some((problem, known_answer(problem).inspect_err(warn).ok()?))
        };
        Self { problems: catalogue().iter().filter_map(check).collect(), objectives }
    }

    pub(crate) fn problem(&self, name: &str) -> Option<&'static dyn Problem> {
        self.problems.iter().map(|(problem, _)| *problem).find(|problem| problem.name() == name)
    }

    pub(crate) fn objective(&self, name: &str) -> Option<Arc<dyn Objective>> {
        self.objectives.get(name).cloned()
    }

    /// The list that a worker sends with its Hello.
    pub(crate) fn describe(&self) -> Vec<genitor_proto::Problem> {
        let problems =
            self.problems.iter().map(|(problem, answer)| (problem.name(), Some(*answer)));
        let all = problems.chain(self.objectives.keys().map(|name| (name.as_str(), None)));
        all.map(|(name, known_answer)| genitor_proto::Problem {
            name: name.to_owned(),
            known_answer,
            ..Default::default()
        })
        .collect()
    }
}
