//! `--command` and `--score`.

use serde_json::json;

use crate::support::{Folder, wait_until};
use crate::{BRIEF, GENE, PARABOLA, program, start, train, with_job};

fn score(folder: &Folder, flags: &[&str]) -> f64 {
    train(folder, flags).json()["test"]["mean"].as_f64().unwrap()
}

#[test]
fn a_command_gives_the_same_weights_here_and_on_a_cluster() {
    let folder = with_job(&["evaluations = 200", GENE]);
    let template = format!("{PARABOLA} | sed 's/.*/cost & in 9 s/' >&2");
    let here = train(&folder, &["--command", &template, "--score", r"cost (\d+)"]).json();
    assert_eq!(here["weights"], json!({"n": 70}));

    let (_coordinator, url) = folder.coordinator("--store cluster");
    let flags = ["--command", &format!("mine={template}"), "--score", r"mine=cost (\d+)"];
    let _worker = start(&folder, &format!("worker --coordinator {url}"), &flags);
    let there = train(&folder, &["--coordinator", &url]).json();
    assert_eq!(
        (&there["weights"], &there["evaluations"]),
        (&here["weights"], &here["evaluations"])
    );
}

#[test]
fn every_kind_of_gene_reaches_a_command_and_a_program() {
    let folder = with_job(&[
        "evaluations = 60\nsettings.level = 'very high'\n[genes]",
        "kernel.choices = ['rbf', 'poly']\nshare.choices = [0.5, 1.0]\nshrink.choices = [false, true]",
        "degree = { min = 2, max = 4, step = 2, when.kernel = ['poly'] }",
    ]);
    let template =
        "echo \"$(printf '<%s>' {genes} -d {degree} {level}) $(cat {json})\" >> seen; echo 1";
    train(&folder, &["--command", template]).ok();
    let answer = r#"printf '%s\n' "$task" >> seen; echo '{"fitness": 1}'"#;
    train(&folder, &["--objective", &program(answer)]).ok();
    let seen = folder.read("seen");
    for (words, json) in [
        (
            "<--degree=4><--kernel=poly><--share=1.0><--shrink=true><-d><4><very high>",
            r#"{"degree":4,"kernel":"poly","share":1.0,"shrink":true}"#,
        ),
        (
            "<--kernel=rbf><--share=0.5><--shrink=false><very high>",
            r#"{"kernel":"rbf","share":0.5,"shrink":false}"#,
        ),
    ] {
        assert!(seen.contains(&format!("{words} {json}\n")), "{seen}");
        assert!(seen.contains(&format!("\"weights\":{json},")), "{seen}");
    }
}

#[test]
fn awkward_choices_and_file_names_arrive_unchanged_and_run_nothing() {
    let names = ["$(touch x)", "-n", "a b", "it's"];
    let folder = with_job(&[&format!("evaluations = 100\ngenes.word.choices = {names:?}")]);
    for name in names {
        folder.write(&format!("files/{name}"), name);
    }
    let template =
        r#"echo "<{word}>" '<{word}>' "$(basename {file})=$(cat < {file})" >> seen; echo 1"#;
    train(&folder, &["--command", template, "--files", "files"]).ok();
    let seen = folder.read("seen");
    for name in names {
        assert!(seen.contains(&format!("<{name}> <{name}> ")), "{seen}");
        assert!(seen.contains(&format!(" {name}={name}\n")), "{seen}");
    }
    assert!(!folder.path("x").exists());
}

#[test]
fn on_a_worker_text_goes_only_to_a_program_unless_its_owner_allows_more() {
    let text = "a[$(touch RAN)]";
    let folder = with_job(&[BRIEF, GENE, &format!("settings.limit = '{text}'")]);
    folder.write("run.sh", r#"printf '%s\n' "$1" >> seen; echo "$2""#);
    let (_coordinator, url) = folder.coordinator("");
    let train_with = |template: &str, flags: &str| {
        let arguments = format!("worker --coordinator {url} {flags} --command");
        let _worker = start(&folder, &arguments, &[&format!("mine={template}")]);
        folder.run(&format!("train job.toml --restart --coordinator {url}"))
    };
    train_with("m={limit}; echo $((m * {n})) | tail -1", "").fails(1, "such as `./run.sh {limit}`");
    for (template, flags) in
        [("sh run.sh {limit} {n}", ""), ("sh run.sh {limit} {n} | cat", "--allow-text mine")]
    {
        folder.write("seen", "");
        train_with(template, flags).ok();
        assert!(folder.read("seen").starts_with(text));
    }
    assert!(!folder.path("RAN").exists());
}

#[test]
fn dollar_quotes_and_indices_leave_a_value_whole() {
    let folder = with_job(&[BRIEF, GENE, "settings.word = 'a  b'\ngenes.'Shield[0][1]' = 7"]);
    let template =
        r"printf '<%s>' $'it\'s' {word} $'\t{word}\'' {Shield[0][1]} '{a[0]}' >> seen; echo {n}";
    let result = train(&folder, &["--command", template]).json();
    assert!(folder.read("seen").starts_with("<it's><a  b><\ta  b'><7><{a[0]}>"));
    assert_eq!(result["weights"]["Shield[0][1]"].to_string(), "7");
}

#[test]
fn a_number_counts_only_if_the_command_succeeds() {
    let folder = with_job(&[BRIEF, GENE]);
    for success in [
        "echo 5; exit 10",
        "(echo 5; exit 20) | cat",
        "yes 5 | head -n 1",
        "(echo 5; exit 1) || true",
        "echo 5; yes ........ | head -c 1500000",
        "cat; sleep 1000 & echo 5",
        "echo 1 | (grep -c 2 || true) | sed s/0/5/",
    ] {
        assert_eq!(score(&folder, &["--command", success]), 5.0, "{success}");
    }
    for (failure, cause) in [
        ("echo 5; exit 1", "failed (exit status: 1); if that is no failure, end it with `|| true`"),
        ("echo 5; kill -s SEGV $$", "failed (signal: 11"),
        ("false | wc -c", "failed (exit status: 1)"),
        ("echo 1 | grep -c 2", "write the stage as `(STAGE || true)`"),
        ("(trap '' PIPE; yes 5) | head -n 1", "write the stage as `(STAGE || true)`"),
        ("no-such-program", "failed (exit status: 127)"),
        ("echo done; echo 5 >&2", "printed no number on standard output"),
    ] {
        train(&folder, &["--command", failure]).fails(1, cause);
    }
    let scored = |pattern| train(&folder, &["--command", "echo cost high", "--score", pattern]);
    scored("cost (.*)").fails(1, "--score found `high`, which is no number");
    scored("gain (.*)").fails(1, "Its standard output ends:\ncost high");
}

#[test]
fn the_score_can_be_the_commands_own_time() {
    let folder = with_job(&[BRIEF, GENE]);
    let time = |command, kind| score(&folder, &["--command", command, "--score", kind]);
    let (asleep, busy) = ("sleep 0.1", "awk 'BEGIN { while (i++ < 2000000); }'; true");
    assert!(time(asleep, "wall-time") >= 0.1);
    assert!(time(busy, "cpu-time") > 3.0 * time(asleep, "cpu-time"));
}

#[test]
fn a_template_that_does_not_fit_its_job_is_refused_before_anything_runs() {
    let folder = with_job(&[GENE, "genes.alpha = { min = 0, max = 1 }\ngenes.seed = 1"]);
    for (template, cause) in [
        ("echo {alpah}", "unknown placeholder `alpah`; did you mean `alpha`?"),
        ("cat {file}", "uses `{file}`, but"),
        ("echo {seed}", "give the gene or setting `seed` another name"),
        ("echo \"{n}", "lacks a closing \""),
    ] {
        train(&folder, &["--command", template]).fails(2, cause);
    }
    let unused = train(&folder, &["--command", "false {n}"]);
    assert!(unused.stderr.contains("warning: the command has no `{alpha}`"), "{unused:?}");

    let worker = |flags| folder.run(&format!("worker --coordinator http://127.0.0.1:1 {flags}"));
    worker("--command a=true --score b=x").fails(2, "no --command has that name");
    worker("--command a=true --score a=(").fails(2, "unclosed group");
    worker("--command a=true --objective a=true").fails(2, "`a` is given twice");
    worker("--command a=true --allow-text b").fails(2, "no --command has that name");
    worker("--function model").fails(2, "as in model:loss");
}

#[test]
fn all_that_a_command_starts_ends_at_its_time_limit_or_with_its_worker() {
    for limit in [0.5, 1000.0] {
        // The pipe reads as ended only when every process that holds it has.
        let folder = with_job(&[BRIEF, &format!("task_seconds = {limit}"), GENE]);
        folder.start(folder.program("mkfifo").arg("alive")).wait().ok();
        let holder = folder.start(folder.program("cat").arg("alive"));
        let template = "exec 3> alive; trap '' TERM; sleep 1000 | sleep 1000 & timeout 600 sleep 1000 & \
                        (env -i setsid sh -c 'echo > playing; sleep 1000 &' &); wait";
        let training = start(&folder, "train job.toml --threads 1 --command", &[template]);
        wait_until("the command runs", || folder.path("playing").exists());
        if limit < 1.0 {
            training.wait().fails(1, "the command did not end within 0.5 s (`task_seconds`)");
        } else {
            training.signal("KILL");
        }
        holder.wait().ok();
    }
}

#[test]
fn nor_does_anything_outlive_a_task_that_succeeds_or_a_program_that_crashes() {
    let escape = "setsid sleep 1000 & echo $! >> escaped; sleep 0.1";
    let crashing = program(&format!("{escape}; exit 3"));
    for (flags, status) in
        [(["--command", &format!("{escape}; echo {{n}}")], 0), (["--objective", &crashing], 1)]
    {
        let folder = with_job(&[BRIEF, GENE]);
        assert_eq!(train(&folder, &flags).status, Some(status));
        // A zombie has no command line.
        let is_alive = |id: &str| {
            std::fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !line.is_empty())
        };
        wait_until("all have ended", || !folder.read("escaped").lines().any(is_alive));
    }
}
