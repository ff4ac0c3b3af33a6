//! One job's page as a file, with its figures and downloads inside it.

use genitor_datasets::Arrays;
use genitor_proto::{Explanation, Generation, JobState, JobStatus, Trial};
use genitor_results::text::damaged_trials;
use genitor_results::{
    Format, front_csv, history_heading, history_row, page, trials_heading, trials_row, weights_file,
};
use serde_json::{Map, Value, json};

use super::assets;
use super::sample::Sample;
use super::trials::{sample_json, sample_step};

pub(super) const FRONT_FILE: &str = "front.csv";
pub(super) const HISTORY_FILE: &str = "history.csv";
pub(super) const TRIALS_FILE: &str = "trials.csv";

/// Far more than a chart draws at once, since a file cannot ask for more when it is zoomed.
const POINTS: u64 = 1 << 14;
/// The longest history that a report carries as CSV.
const CSV_BYTES: usize = 4 << 20;

/// A report in the making. It takes a history of any length, and keeps a bounded part.
#[derive(Debug)]
pub struct Report {
    status: JobStatus,
    sample: Sample,
    points: Vec<Value>,
    csv: Option<String>,
    /// The sample of its trials, and how many it has been given.
    trials: Vec<Trial>,
    trials_seen: u64,
    place: String,
}

impl Report {
    /// Starts a report on a job as `status` shows it. `place` is the flag by which a command finds it.
    pub fn new(status: JobStatus, place: String) -> Self {
        let spec = status.job();
        let sample = Sample::new(1, status.generations(), POINTS, spec.genes.len());
        let csv = Some(history_heading(&spec.genes));
        Self { status, sample, points: Vec::new(), csv, trials: Vec::new(), trials_seen: 0, place }
    }

    /// Whether there are any to be given.
    pub fn has_trials(&self) -> bool {
        self.status.trials > 0
    }

    /// Takes the job's next trial.
    pub fn add_trial(&mut self, trial: &Trial) {
        if self.trials_seen < self.status.trials
            && self.trials_seen.is_multiple_of(sample_step(&self.status))
        {
            self.trials.push(trial.clone());
        }
        self.trials_seen += 1;
    }

    /// Takes the job's next generation.
    pub fn add(&mut self, generation: &Generation) {
        let spec = self.status.job();
        self.points.extend(self.sample.point(generation, spec));
        let longer = self.csv.take().map(|csv| csv + &history_row(&spec.genes, generation));
        self.csv = longer.filter(|csv| csv.len() <= CSV_BYTES);
    }

    /// The finished page, with what is known of which genes matter.
    pub fn into_html(self, explanation: Option<Explanation>) -> String {
        let Self { status, sample, points, csv, trials, trials_seen, place } = self;
        let rows = trials.iter().map(|trial| trials_row(&status, trial));
        let table = (sample_step(&status) == 1)
            .then(|| rows.fold(trials_heading(&status), |all, row| all + &row));
        // A report is passed around, so it says where the job is only if it has a command to give.
        let is_whole = status.state() == JobState::Finished
            && !status.job().has_arrays()
            && csv.is_some()
            && table.is_some();
        // Arrays would make it too large to pass around, so it gives the command for those.
        let champion = status.champion.as_ref().filter(|_| !status.job().has_arrays());
        let file =
            champion.map(|champion| weights_file(status.job(), champion, &Arrays::default()));
        let weights = file.iter().flat_map(|file| {
            let text = |format: Format| String::from_utf8((format.render)(file).ok()?).ok();
            Format::offered(status.job())
                .filter_map(move |one| Some((one.file_name(), text(one)?.into())))
        });
        let sheets = [(HISTORY_FILE, csv), (TRIALS_FILE, table), (FRONT_FILE, front_csv(&status))];
        let sheets =
            sheets.into_iter().filter_map(|(name, csv)| Some((name.to_owned(), csv?.into())));
        let files: Map<_, _> = weights.chain(sheets).collect();
        let mut data = json!({ "job": page::job(&status), "files": files });
        data["place"] = if is_whole { "" } else { &place }.into();
        data["trials"] = sample_json(&status, &trials);
        let damaged = status.trials.saturating_sub(trials_seen);
        data["trials"]["loss"] = damaged_trials(damaged, status.trials).into();
        data["history"] = sample.with_points(points);
        data["explanation"] = explanation.as_ref().map(page::explanation).into();
        assets::report().html(&data)
    }
}
