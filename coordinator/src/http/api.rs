//! The JSON that the dashboard's page asks for. It serves that page alone, and may change with it.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use genitor_results::{page, worker_json};
use serde_json::{Value, json};

use super::sample::Sample;
use super::site::{Refusal, Site, aside};
use super::trials::{self, Filter, Key, Query};
use crate::cluster::JobId;

/// About one generation for each pixel of a wide chart.
const POINTS: u64 = 1 << 10;

pub(super) async fn tick(State(site): State<Arc<Site>>) -> StatusCode {
    site.audience.tick().await;
    StatusCode::NO_CONTENT
}

pub(super) async fn cluster(State(site): State<Arc<Site>>) -> Result<Response, Refusal> {
    // Read first, so that a page that is told of the end also sees what came before it.
    let closing = site.audience.is_closing();
    let (jobs, workers) = site.engine.with(|cluster, now| {
        let jobs =
            cluster.job_ids().into_iter().filter_map(|id| Some((id, cluster.job_status(id)?)));
        (jobs.collect::<Vec<_>>(), cluster.worker_statuses(now))
    });
    reply(move || {
        let job = |(JobId(id), status): &_| {
            json!({ "id": id.to_string(), "summary": page::job_summary(status) })
        };
        json!({
            "started": site.started,
            "local": site.is_local,
            "place": site.place,
            "closing": closing,
            "jobs": jobs.iter().map(job).collect::<Value>(),
            "workers": workers.iter().map(worker_json).collect::<Value>(),
        })
    })
    .await
}

pub(super) async fn job(
    State(site): State<Arc<Site>>,
    Path(job): Path<u64>,
) -> Result<Response, Refusal> {
    let status = site.status(JobId(job))?;
    reply(move || page::job(&status)).await
}

pub(super) async fn explanation(
    State(site): State<Arc<Site>>,
    Path(job): Path<u64>,
) -> Result<Response, Refusal> {
    let explanation = site.explanation(JobId(job)).await?;
    reply(move || page::explanation(&explanation)).await
}

/// The sample of the generations from `first` to `last`, without those up to `after`.
pub(super) async fn history(
    State(site): State<Arc<Site>>,
    Path((job, first, last, after)): Path<(u64, u64, u64, u64)>,
) -> Result<Response, Refusal> {
    let job = JobId(job);
    let status = site.stored_status(job).await?;
    let genes = status.job().genes.len();
    let sample = Sample::new(first, last.min(status.generations()), POINTS, genes);
    let mut generations = Vec::new();
    for number in sample.numbers(after) {
        generations.extend(site.generations(job, number, 1).await?);
    }
    reply(move || {
        let points = generations.iter().filter_map(|g| sample.point(g, status.job()));
        sample.with_points(points.collect())
    })
    .await
}

/// One page of the first trials, sorted by a column `up` or `down`.
pub(super) async fn table(
    State(site): State<Arc<Site>>,
    Path((job, among, filter, key, way, page)): Path<(u64, u64, String, String, String, usize)>,
) -> Result<Response, Refusal> {
    let (key, filter) = Key::named(&key)
        .zip(Filter::named(&filter))
        .ok_or(Refusal::Missing("there is no such table"))?;
    let query = Query { key, is_descending: way == "down", filter, among, page };
    let table = trials::table(&site, JobId(job), query).await?;
    reply(|| table).await
}

pub(super) async fn trials(
    State(site): State<Arc<Site>>,
    Path(job): Path<u64>,
) -> Result<Response, Refusal> {
    let status = site.stored_status(JobId(job)).await?;
    let places = (0..status.trials).step_by(trials::sample_step(&status) as usize).collect();
    let sample = site.trials_at(JobId(job), &status, places).await?;
    reply(move || trials::sample_json(&status, &sample)).await
}

async fn reply(value: impl FnOnce() -> Value + Send + 'static) -> Result<Response, Refusal> {
    let text = aside(|| value().to_string()).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], text).into_response())
}
