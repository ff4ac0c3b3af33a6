//! A job's weights, history, trials and report, as files to save.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use genitor_proto::JobStatus;
use genitor_results::{
    FORMATS, front_csv, history_heading, history_row, trials_heading, trials_row, weights_file,
};
use tokio_stream::StreamExt;

use super::report::{FRONT_FILE, HISTORY_FILE, Report, TRIALS_FILE};
use super::site::{Refusal, Site, aside};
use super::trials::pieces;
use crate::cluster::JobId;

const REPORT_FILE: &str = "report.html";

/// Generations read from the store at a time.
const PAGE: u64 = 128;

pub(super) async fn file(
    State(site): State<Arc<Site>>,
    Path((job, file)): Path<(u64, String)>,
) -> Result<Response, Refusal> {
    let job = JobId(job);
    let status = site.stored_status(job).await?;
    let body = match file.as_str() {
        HISTORY_FILE => history(site, job, status),
        TRIALS_FILE => trials(site, job, status),
        FRONT_FILE => front_csv(&status).ok_or(Refusal::Missing("it has no front"))?.into(),
        REPORT_FILE => report(&site, job, status).await?.into(),
        _ => weights(&site, job, &file).await?.into(),
    };
    // The page's link names the file, so that no job's name has to fit in a header.
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CONTENT_DISPOSITION, "attachment"),
    ];
    Ok((headers, body).into_response())
}

async fn weights(site: &Site, job: JobId, file: &str) -> Result<Vec<u8>, Refusal> {
    let format = FORMATS.into_iter().find(|format| format.file_name() == file);
    let format = format.ok_or(Refusal::Missing("a job has no such file"))?;
    let (status, arrays) = site.status_with_arrays(job).await?;
    let too_early = Refusal::Missing("the job has not completed a generation yet");
    let file = weights_file(status.job(), status.champion.as_ref().ok_or(too_early)?, &arrays);
    let content = aside(move || (format.render)(&file)).await?;
    content.map_err(|_| Refusal::Missing("its weights have no such form"))
}

/// Streams, since a history can be larger than memory. An error breaks the download off, so that
/// a part is never taken for the whole.
fn history(site: Arc<Site>, job: JobId, status: JobStatus) -> Body {
    let heading = tokio_stream::once(Ok(history_heading(&status.job().genes)));
    let rows = tokio_stream::iter(pages(&status)).then(move |(first, count)| {
        let site = Arc::clone(&site);
        let genes = status.job().genes.clone();
        async move {
            let page = site.generations(job, first, count).await?;
            aside(move || page.iter().map(|record| history_row(&genes, record)).collect()).await
        }
    });
    Body::from_stream(heading.chain(rows))
}

/// Streams likewise.
fn trials(site: Arc<Site>, job: JobId, status: JobStatus) -> Body {
    let heading = tokio_stream::once(Ok(trials_heading(&status)));
    let status = Arc::new(status);
    let rows = tokio_stream::iter(pieces(&status, 0..status.trials)).then(move |places| {
        let (site, status) = (Arc::clone(&site), Arc::clone(&status));
        async move {
            let piece = site.trials(job, &status, places).await?;
            aside(move || piece.iter().flatten().map(|trial| trials_row(&status, trial)).collect())
                .await
        }
    });
    Body::from_stream(heading.chain(rows))
}

async fn report(site: &Site, job: JobId, status: JobStatus) -> Result<String, Refusal> {
    let (pages, mut report) = (pages(&status), Report::new(status.clone(), site.place.clone()));
    for places in pieces(&status, 0..status.trials) {
        site.trials(job, &status, places)
            .await?
            .iter()
            .flatten()
            .for_each(|trial| report.add_trial(trial));
    }
    for (first, count) in pages {
        let page = site.generations(job, first, count).await?;
        let add = move || {
            page.iter().for_each(|generation| report.add(generation));
            report
        };
        report = aside(add).await?;
    }
    let explanation = site.explanation(job).await?;
    aside(|| report.into_html(Some(explanation))).await
}

/// The first generation and the length of each page of a job's history.
fn pages(status: &JobStatus) -> impl Iterator<Item = (u64, u64)> + use<> {
    let last = status.generations();
    (1..=last).step_by(PAGE as usize).map(move |first| (first, PAGE.min(last - first + 1)))
}
