//! Warnings of scores that may mislead.

use crate::{GENE, PARABOLA, start, train, with_job};

#[test]
fn a_score_with_two_readings_is_quoted_once_by_train_status_and_evaluate() {
    let folder = with_job(&["evaluations = 30", GENE]);
    let flags = ["--command", "echo nodes 1,234,5{n} | sed 's/,5\\(.\\)$/,50\\1/'"];
    let ran = train(&folder, &flags);
    assert_eq!(ran.stderr.matches("warning: the command's score has two readings").count(), 1);
    assert!(ran.stderr.contains("\n`nodes 1,234,5"), "{ran:?}");
    assert_eq!(ran.json()["start"]["mean"], 540.0);
    assert!(folder.run("status job").ok().contains("two readings"));
    let evaluated = start(&folder, "evaluate job.toml", &flags).wait();
    assert_eq!(evaluated.stderr.matches("`nodes 1,234,540` was read as 540").count(), 1);

    let ran = train(&folder, &[flags[0], flags[1], "--score", r"nodes (\S+)"]);
    assert!(!ran.stderr.contains("two readings"), "{ran:?}");
    assert_eq!(ran.json()["start"]["mean"], 1_234_540.0);
}

#[test]
fn so_is_a_change_of_unit() {
    let folder = with_job(&["evaluations = 30", GENE]);
    let ran = train(&folder, &["--command", "[ {n} -le 40 ] && echo 9{n}ms || echo 1.{n}s"]);
    assert_eq!(ran.stderr.matches("differ in their units").count(), 1, "{ran:?}");
}

#[test]
fn scores_that_never_depend_on_the_weights_are_warned_of_under_any_preset() {
    for job in ["evaluations = 150", "preset = 'adaptive'\ngenerations = 4", "preset = 'random'"] {
        let folder =
            with_job(&[job, "genes.n = { min = 0, max = 9999, integer = true, start = 40 }"]);
        let is_warned =
            |template| train(&folder, &["--command", template]).stderr.contains("never differ");
        assert_eq!(
            [": {n}; echo 1", ": {n}; echo {seed}", PARABOLA].map(is_warned),
            [true, true, false],
            "{job}"
        );
    }
}

#[test]
fn tiny_noise_has_its_error() {
    let folder = with_job(&["evaluations = 100", GENE]);
    let result = train(&folder, &["--command", "echo {n}.{seed}e-200"]).json();
    assert!((1e-203..1e-200).contains(&result["test"]["stderr"].as_f64().unwrap()), "{result}");
}

#[test]
fn a_start_that_plays_once_has_not_failed_the_champions_repeats() {
    let result = train(&with_job(&["evaluations = 200", GENE]), &["--command", PARABOLA]).json();
    assert!(result["test"]["games"].as_u64() > Some(1) && result["start"]["mean"] == 900.0);
    assert_eq!(result["warnings"], serde_json::json!([]));
}
