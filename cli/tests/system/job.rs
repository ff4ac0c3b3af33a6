//! The job that every test trains, and its comparison with a run that nothing disturbed.

use crate::host::Host;
use crate::support::wait_until;

pub(crate) const TRAIN: &str =
    "train rastrigin --set noise=1 --games 4 --population 12 --name job --json";

/// The job as one host sees it, through `--join FILE` or `--store DIR`.
pub(crate) struct Job<'a> {
    pub(crate) host: &'a Host<'a>,
    pub(crate) place: &'a str,
}

impl Job<'_> {
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str) -> String {
        self.host.run(&format!("{arguments} {}", self.place)).ok()
    }

    /// Submits it with no end in sight, so that it is still running whatever a test does next.
    pub(crate) fn submit(&self) {
        self.run(&format!("{TRAIN} --generations 1000000 --detach"));
    }

    pub(crate) fn generations(&self) -> u64 {
        let status = self.host.run(&format!("status job --json {}", self.place)).json();
        status["generations"].as_u64().unwrap()
    }

    /// Waits for it to get a little further.
    pub(crate) fn progress(&self) {
        let goal = self.generations() + 2;
        wait_until("the job makes progress", || self.generations() >= goal);
    }

    /// Ends it soon, and checks its weights and every generation against a local run.
    pub(crate) fn finish(&self) {
        self.run("pause job");
        let train = format!("{TRAIN} --generations {}", self.generations() + 3);
        for command in [&train, "history job --csv"] {
            let found = self.run(command);
            assert_eq!(found, self.host.run(&format!("{command} --store undisturbed")).ok());
        }
    }
}
