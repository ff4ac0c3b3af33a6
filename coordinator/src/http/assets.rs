//! Which files make which page. The dashboard and the report differ only in where the figures
//! come from.

use super::page::Page;

const STYLES: &[&str] = &[
    include_str!("assets/layout.css"),
    include_str!("assets/chart.css"),
    include_str!("assets/sheet.css"),
];

/// What shows one job.
const JOB: &[&str] = &[
    include_str!("assets/format.js"),
    include_str!("assets/weights.js"),
    include_str!("assets/plan.js"),
    include_str!("assets/scale.js"),
    include_str!("assets/shapes.js"),
    include_str!("assets/history.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/matches.js"),
    include_str!("assets/scores.js"),
    include_str!("assets/genes.js"),
    include_str!("assets/arrays.js"),
    include_str!("assets/importance.js"),
    include_str!("assets/state.js"),
    include_str!("assets/summary.js"),
    include_str!("assets/downloads.js"),
    include_str!("assets/findings.js"),
    include_str!("assets/sheet.js"),
    include_str!("assets/trials.js"),
    include_str!("assets/scatter.js"),
    include_str!("assets/front.js"),
    include_str!("assets/job.js"),
];

pub(super) fn dashboard() -> Page {
    let live = [
        include_str!("assets/tables.js"),
        include_str!("assets/list.js"),
        include_str!("assets/compare.js"),
        include_str!("assets/feed.js"),
        include_str!("assets/dashboard.js"),
    ];
    Page::new(STYLES, &[JOB, &live].concat()).connecting()
}

pub(super) fn report() -> Page {
    Page::new(STYLES, &[JOB, &[include_str!("assets/report.js")]].concat())
}
