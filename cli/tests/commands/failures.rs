//! Programs that crash, hang, start slowly or have no finite score.

use serde_json::json;

use crate::support::wait_until;
use crate::{ANSWER, GENE, PARABOLA, paste, program, start, train, with_job};

#[test]
fn weights_that_crash_hang_or_give_no_number_rank_last() {
    let error = r#"echo '{"fitness": null, "error": "boom"}'; continue"#;
    let command =
        |fault| ["--command".to_owned(), format!("[ {{n}} -le 85 ] || {fault}; {PARABOLA}")];
    let long_lived = |fault| {
        ["--objective".to_owned(), program(&format!("[ $n -le 85 ] || {{ {fault}; }}; {ANSWER}"))]
    };
    for [flag, objective] in [
        command("exit 1"),
        command("exit 0"),
        command("sleep 1000"),
        long_lived("exit 1"),
        long_lived("sleep 1000"),
        long_lived(error),
    ] {
        let limit = if objective.contains("sleep") { "task_seconds = 2" } else { "" };
        let folder = with_job(&["evaluations = 100", limit, GENE]);
        let ran = start(&folder, "train job.toml --json --threads 8", &[&flag, &objective]).wait();
        assert_eq!(ran.json()["weights"], json!({"n": 70}), "{objective}");
        assert!(folder.run("trials job --csv").ok().contains(",failed,"), "{objective}");
        if objective.contains("boom") {
            assert!(folder.read("started").lines().count() <= 8);
        }
    }
}

#[test]
fn a_failure_gives_the_very_task_ready_to_paste() {
    let long = format!("--set=long={}", "x".repeat(5000));
    let command = r#"echo "{n} {seed} {note} $(cat {json} {file})" | tee -a seen; exit 3"#;
    let long_lived = r#"read -r task; printf '%s\n' "$task" | tee -a seen >&2; exit 3"#;
    for stopping in ["retries = 0", "evaluations = 100"] {
        for flags in [
            &["--command", command][..],
            &["--objective", long_lived],
            &["--objective", long_lived, &long],
        ] {
            let folder = with_job(&[stopping, "settings.note = \"it's $(touch x)\"", GENE]);
            for name in ["a b", "c'd", "e"] {
                folder.write(&format!("files/{name}"), name);
            }
            let failed = start(&folder, "train job.toml --threads 1 --files files", flags).wait();
            assert_eq!(failed.status, Some(1), "{failed:?}");
            let seen = folder.read("seen");
            let again = paste(&folder, &failed.stderr);
            let task = again.stdout + &again.stderr;
            assert!(again.status == Some(3) && task.contains("it's"), "{task}");
            assert!(seen.lines().count() < 80 && seen.contains(&task), "{task} is not in {seen}");
            assert!(!folder.path("x").exists());
        }
    }
}

#[test]
fn an_infeasible_region_costs_a_handful_of_starts() {
    for preset in ["generations = 10", "evaluations = 100"] {
        let folder = with_job(&[preset, GENE]);
        let infinity = r#"echo >> infeasible; echo '{"fitness": Infinity}'"#;
        let body = format!("if [ $((n % 2)) = 1 ]; then {infinity}; else {ANSWER}; fi");
        assert_eq!(train(&folder, &["--objective", &program(&body)]).json()["weights"]["n"], 70);
        let count = |name| folder.read(name).lines().count();
        assert!(count("infeasible") > 10 && count("started") <= 6, "{preset}");
    }
}

#[test]
fn start_up_does_not_count_against_the_time_limit() {
    let folder = with_job(&["task_seconds = 1\nretries = 0\ngenerations = 2", GENE]);
    train(&folder, &["--objective", &format!("sleep 3; {}", program(ANSWER))]).ok();
    assert!(folder.read("started").lines().count() <= 2);
}

#[test]
fn a_stuck_program_is_reported_and_a_long_task_is_not() {
    let cases = [
        ("--objective", program("echo 'ValueError: oops' >&2; sleep 1000"), "ValueError: oops"),
        ("--objective", format!("{} | tail -n 1", program(ANSWER)), "does it flush"),
        (
            "--objective",
            "echo loading >&2; sleep 1000".to_owned(),
            "first task\nIts standard error ends:\nloading",
        ),
        ("--command", "echo 'ValueError: {n}' >&2; sleep 1000".to_owned(), "has it hung?"),
        ("--command", "sleep 9; echo {n} | tee -a done".to_owned(), ""),
        ("--objective", program(&format!("sleep 9; echo >> done; {ANSWER}")), ""),
    ];
    let running = cases.map(|(flag, objective, notice)| {
        let folder = with_job(&[GENE]);
        let training = start(&folder, "train job.toml --threads 1", &[flag, &objective]);
        (training, folder, notice)
    });
    for (training, folder, notice) in running {
        training.wait_for_log(notice);
        if notice.is_empty() {
            wait_until("a task ends", || folder.path("done").exists());
            assert!(!training.stderr().contains("waiting for"), "{}", training.stderr());
        }
    }
}

#[test]
fn a_job_goes_on_once_its_program_is_mended() {
    let folder = with_job(&["generations = 12", GENE]);
    let (_coordinator, url) = folder.coordinator("");
    folder.write("mine.sh", program(r#"echo '{"fitness": NaN}'"#));
    let _worker =
        start(&folder, &format!("worker --coordinator {url} --objective"), &["mine=sh mine.sh"]);
    let train = || folder.run(&format!("train job.toml --json --coordinator {url}"));
    train().fails(1, "the program's answer was not a finite number");
    folder.write("mine.sh", program(ANSWER));
    assert_eq!(train().json()["weights"]["n"], 70);
}
