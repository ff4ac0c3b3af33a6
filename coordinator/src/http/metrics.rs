//! The cluster's figures in Prometheus's text format.

use std::fmt::Write;
use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use genitor_proto::{JobState, JobStatus, WorkerStatus};

use crate::cluster::Counters;
use crate::engine::Engine;

type Figure = fn(&JobStatus) -> Option<f64>;

/// The name, help and value of each figure that is given for every job that has it.
const JOB_FIGURES: &[(&str, &str, Figure)] = &[
    ("job_generation", "The latest generation.", |job| Some(job.latest.as_ref()?.number as f64)),
    ("job_best", "Its best training fitness.", |job| Some(job.latest.as_ref()?.best)),
    ("job_validation", "Its leader's validation score.", |job| {
        Some(job.latest.as_ref()?.validation?.mean)
    }),
    ("job_evaluations", "Tasks folded in.", |job| Some(job.evaluations as f64)),
    ("job_tasks_per_second", "Over the last few seconds.", |job| Some(job.tasks_per_second)),
    ("job_budget", "The most tasks that it may fold in.", |job| {
        Some(job.limits().evaluations? as f64)
    }),
    ("job_threads", "Connected threads that can run it.", |job| Some(job.threads.into())),
    ("job_busy_ratio", "The share of their time that they have lately been busy.", |job| {
        (job.state() == JobState::Running).then_some(job.busy)
    }),
    ("job_notes", "Things that its status says a user should know now.", |job| {
        Some(job.notes.len() as f64)
    }),
    ("job_failed_children", "Children with no finite fitness.", |job| Some(job.invalid as f64)),
    ("job_restarts", "How often its search has started afresh.", |job| {
        Some(job.latest.as_ref()?.restarts.into())
    }),
    ("job_gain", "The champion's test score minus the start's.", |job| {
        Some(job.champion.as_ref()?.gain?.mean)
    }),
    ("job_disagreements", "Tasks that two workers scored differently.", |job| {
        Some(job.disagreements as f64)
    }),
];

pub(super) async fn show(State(engine): State<Arc<Engine>>) -> impl IntoResponse {
    let (counters, workers, jobs) = engine.with(|cluster, now| {
        let jobs: Vec<_> =
            cluster.job_ids().into_iter().filter_map(|id| cluster.job_status(id)).collect();
        (cluster.counters(), cluster.worker_statuses(now), jobs)
    });
    let mut page = Page::default();
    page.cluster(counters, &workers);
    page.jobs(&jobs);
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], page.0)
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn cluster(&mut self, counters: Counters, workers: &[WorkerStatus]) {
        let sum = |part: fn(&WorkerStatus) -> u32| workers.iter().map(|w| u64::from(part(w))).sum();
        for (name, help, value) in [
            ("workers", "Connected workers.", workers.len() as u64),
            ("threads", "Threads of the connected workers.", sum(|worker| worker.threads)),
            ("busy_threads", "Threads that hold a lease.", sum(|worker| worker.busy_threads)),
            ("tasks_total", "Tasks played, repeats included.", counters.tasks),
            (
                "task_failures_total",
                "Tasks that failed or ran out of time.",
                counters.task_failures,
            ),
            (
                "second_copies_total",
                "Slow leases given to a second worker.",
                counters.second_copies,
            ),
            ("stale_reports_total", "Reports on leases that had ended.", counters.stale_reports),
            ("workers_joined_total", "Connections by workers.", counters.workers_joined),
            ("workers_lost_total", "Workers that vanished or fell silent.", counters.workers_lost),
        ] {
            self.family(name, help, [(String::new(), value as f64)]);
        }
    }

    fn jobs(&mut self, jobs: &[JobStatus]) {
        // Prometheus sets a label called `job` itself.
        let name = |job: &JobStatus| escape(&job.job().name);
        let state = |job: &JobStatus| {
            format!("{{name=\"{}\",state=\"{}\"}}", name(job), job.state().word())
        };
        self.family(
            "job_state",
            "1 for the state that a job is in.",
            jobs.iter().map(|job| (state(job), 1.0)),
        );
        for (family, help, figure) in JOB_FIGURES {
            let sample = |job| Some((format!("{{name=\"{}\"}}", name(job)), figure(job)?));
            self.family(family, help, jobs.iter().filter_map(sample));
        }
    }

    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.0, "# HELP genitor_{name} {help}\n# TYPE genitor_{name} {kind}");
        for (labels, value) in samples.into_iter().filter(|(_, value)| value.is_finite()) {
            let _ = writeln!(self.0, "genitor_{name}{labels} {value}");
        }
    }
}

fn escape(label: &str) -> String {
    label.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n")
}
