//! A user's own program, from `genitor new` to the answer: kinds of gene, files, trials and reruns.

mod support;

use std::collections::BTreeSet;

use serde_json::{Value, json};
use support::{Folder, Ran};

const HEAD: &str = "objective = 'mine'\ndirection = 'minimise'\n";
const KINDS: &str = "evaluations = 150\n[genes]\n\
                     n = { min = 0, max = 40, step = 5, start = 40 }\n\
                     mode = { choices = ['=plain', 'a b'], start = '=plain' }\n\
                     state = { choices = [true, false], when = { mode = 'a b' } }\n";
/// Best at n = 15, `a b` and true.
const SCORER: &str = "n=$1; cost=$(( (n - 15) * (n - 15) ))\n\
                      [ \"$2\" = 'a b' ] || cost=$((cost + 30))\n\
                      [ \"$3\" = false ] && cost=$((cost + 9))\necho $cost\n";
const TEMPLATE: &str = "sh score.sh {n} {mode} {state}";

/// A job that says nothing of `auto`, and a program for it that scores `$1` minus `n`.
const OLDER: &str = "population = 4\ngenerations = 3\ngames = 1\ntest_games = 4\nretries = 0\n\
                     [genes]\nn = { min = 0, max = 99, integer = true, start = 9 }\n";
const LOOP: &str = "while read -r task; do\nn=${task#*'\"n\":'}; n=${n%%[,\\}]*}\n\
                    case $task in *'\"file\":'*) ;; *) [ \"$2\" = strict ] && exit 1;; esac\n\
                    echo \"{\\\"fitness\\\": $(($1 - n))}\"\ndone\n";

fn with_job(rest: &str) -> Folder {
    let folder = Folder::new();
    folder.write("job.toml", format!("{HEAD}{rest}"));
    folder.write("score.sh", SCORER);
    folder.write("loop.sh", LOOP);
    folder
}

/// Runs `arguments`, which end in a flag whose value is `last`.
fn run(folder: &Folder, arguments: &str, last: &str) -> Ran {
    folder.start(folder.command(arguments).arg(last)).wait()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().for_each(|part| assert!(squeezed.contains(part), "no `{part}` in:\n{text}"));
}

#[test]
fn the_new_job_file_works_with_the_command_that_it_prints_and_is_never_overwritten() {
    let folder = Folder::new();
    let printed = folder.run("new").ok();
    let words = shlex::split(printed.lines().last().unwrap()).unwrap();
    let result = folder.start(folder.command("").args(&words[1..]).arg("--json")).wait().json();
    assert_eq!(result["weights"]["mode"], "careful");
    assert!(result["gain"]["mean"].as_f64().unwrap() < -14.0, "{result}");
    folder.write("job.toml", "mine");
    folder.run("new").fails(2, "job.toml exists");
    assert_eq!(folder.read("job.toml"), "mine");
}

#[test]
fn a_converted_parameter_file_runs_with_its_template() {
    let folder = Folder::new();
    folder.write("p.txt", "a.b \"--a=\" c (x, y)\nn \"-n \" i (1, 3) | a.b == \"y\"\n");
    folder.write("count.sh", "echo \"$*\" >> calls; echo $#");
    let printed = folder.run("new --from p.txt").ok();
    let template = shlex::split(printed.lines().last().unwrap()).unwrap().pop().unwrap();
    let template = template.replace("PROGRAM {file}", "sh count.sh");
    let result = run(&folder, "train job.toml --json --command", &template).json();
    assert_eq!(result["weights"], json!({ "a.b": "x" }));
    let calls: BTreeSet<_> = folder.read("calls").lines().map(str::to_owned).collect();
    assert_eq!(Vec::from_iter(calls), ["--a=x", "--a=y -n 1", "--a=y -n 2", "--a=y -n 3"]);
}

#[test]
fn the_answer_has_the_values_the_gain_and_the_command() {
    let folder = with_job(KINDS);
    let ran = run(&folder, "train job.toml --command", TEMPLATE);
    assert_has(&ran.stderr, &["Plan: 150 games, sized for 8 threads in birth order"]);
    let values = "gene start tuned mode =plain a b n 40 15 state - true";
    let command = "The command to use: sh score.sh 15 'a b' true";
    assert_has(&ran.ok(), &[values, "game by game: -655", "better than the start", command]);

    let result = run(&folder, "train job.toml --json --command", TEMPLATE).json();
    assert_eq!(result["weights"], json!({ "mode": "a b", "n": 15, "state": true }));
    assert_eq!([&result["start"]["mean"], &result["gain"]["mean"]], [655.0, -655.0]);
    assert_eq!((&result["stale"], &result["ending"]), (&json!(false), &json!("exhausted")));
    assert_eq!(folder.run("status job --json").json()["gain"]["mean"], -655.0);
}

#[test]
fn every_kind_of_gene_is_exported_as_its_value_and_reads_back() {
    let folder = with_job(KINDS);
    run(&folder, "train job.toml --command", TEMPLATE).ok();
    let export = |format| folder.run(&format!("export job --format {format}")).ok();
    assert_eq!(export("csv"), "gene,weight\nmode,a b\nn,15\nstate,true\n");
    assert_has(&export("python"), &[r#"{ "mode": "a b", "n": 15, "state": True, }"#]);
    assert!(folder.run("history job --csv").ok().ends_with(",a b,15,true\n"));
    let user = "include!(\"w.rs\");\nconst _: (f64, &str, bool) = (WEIGHTS[0].1, CHOICES[0].1, FLAGS[0].1);";
    folder.write("w.rs", export("rust"));
    folder.write("user.rs", user);
    let flags = ["--crate-type=lib", "--emit=metadata", "user.rs"];
    folder.start(folder.program("rustc").args(flags)).wait().ok();

    let trials = folder.run("trials job --csv").ok();
    assert!(
        trials.starts_with("trial,generation,fitness,games,state,mode,n,gene:state,worker,cause\n")
    );
    assert_has(&trials, &[",655.0,1,complete,'=plain,40,,local,", ",0.0,1,complete,a b,15,true"]);
    let listed = folder.run("trials job --json").json();
    assert_eq!(listed["trials"].as_array().unwrap().len(), trials.lines().count() - 1);
    assert_has(&folder.run("trials job").ok(), &["0 1 complete a b 15 true"]);

    folder.write("best.toml", export("toml"));
    folder.write(
        "w.json",
        r#"{"format": 1, "problem": "mine", "weights": {"mode": "=plain", "n": 50}}"#,
    );
    let both = "evaluate job.toml --json --games 2 --weights best.toml w.json --command";
    assert_eq!(run(&folder, both, TEMPLATE).json()["difference"]["mean"], -1255.0);
    folder.write("job.toml", format!("{HEAD}{}", KINDS.replace(", start = 40", "")));
    let restarted = run(&folder, "train job.toml --start w.json --command", TEMPLATE);
    assert_has(&restarted.stderr, &["Gene `n` starts at 40, since 50 is outside 0 to 40."]);
}

#[test]
fn one_folder_of_any_bytes_is_split_and_only_its_test_files_are_evaluated() {
    let folder = with_job(
        "evaluations = 60\n[genes]\nx = { min = 0, max = 1, start = 1 }\n[files]\ntraining = ['in']",
    );
    for number in 0..8 {
        let ending: &[u8] = if number % 2 == 0 { b"\0\xff" } else { b"\r\nno line end" };
        folder.write(&format!("in/{number}.bin"), [&[b'0' + number], ending].concat());
    }
    let template =
        "n=$(basename {file}); cmp {file} in/$n && echo in/$n >> seen && echo ${n%.bin}{x}";
    let ran = run(&folder, "train job.toml --json --command", template);
    assert_has(&ran.stderr, &["training 5 files: ", "validation 1 file: ", "test 2 files: "]);
    let result = ran.json();
    assert_eq!(result["invalid"], 0);
    folder.write("seen", "");
    let evaluated = run(&folder, "evaluate job.toml --json --command", template).json();
    let sorted = |mut names: Vec<Value>| {
        names.sort_by_key(Value::to_string);
        names
    };
    let seen = sorted(folder.read("seen").lines().map(Value::from).collect());
    assert_eq!(seen, sorted(result["files"]["test"].as_array().unwrap().clone()));
    assert_eq!(evaluated["games"], 2);
    run(&folder, "train job.toml --files in/0.bin --command", template).fails(2, "give at least 3");
}

#[test]
fn an_older_job_has_its_files_split_only_if_its_program_needs_them() {
    let folder = with_job(OLDER);
    (0..5).for_each(|number| folder.write(&format!("in/{number}"), number.to_string()));
    let sizes = |store: &str, program| {
        let train = format!("train job.toml --json --store {store} --files in --objective");
        let result = run(&folder, &train, program).json();
        assert_eq!(result["name"], "job");
        ["training", "validation", "test"].map(|s| result["files"][s].as_array().unwrap().len())
    };
    assert_eq!(sizes("a", "sh loop.sh 0"), [5, 0, 0]);
    assert_eq!(sizes("b", "sh loop.sh 0 strict"), [3, 1, 1]);
    // A stored job keeps its form.
    assert_eq!(sizes("b", "sh loop.sh 0"), [3, 1, 1]);
}

#[test]
fn a_changed_program_is_noticed_and_restart_starts_afresh() {
    let folder = with_job(OLDER);
    let train = |flags, program| {
        run(&folder, &format!("train job.toml --json {flags} --objective"), program)
    };
    let first = train("", "sh loop.sh 0").json();
    let best = first["weights"]["n"].as_f64().unwrap();
    assert_eq!([&first["start"]["mean"], &first["gain"]["mean"]], [-9.0, 9.0 - best]);
    assert_eq!(train("", "sh loop.sh 0").json(), first);
    for (program, now) in [("sh loop.sh 100", "now scores"), ("false", "now fails")] {
        let again = train("", program);
        assert_has(&again.stderr, &["answers have changed", now, "--restart"]);
        assert_eq!(again.json()["stale"], true);
    }
    let afresh = train("--restart", "sh loop.sh 100").json();
    assert_eq!([&afresh["name"], &afresh["test"]["mean"]], [&json!("job"), &json!(100.0 - best)]);
}

#[test]
fn a_champion_that_tests_worse_than_its_start_is_warned_of() {
    let genes = "[genes]\nn = { min = 0, max = 99, integer = true, start = 9 }\n";
    let files = "[files]\ntraining = ['up']\nvalidation = ['up too']\ntest = ['down', 'down too']";
    let folder = with_job(&format!("preset = 'adaptive'\ngenerations = 5\n{genes}{files}"));
    for (name, factor) in [("up", "-2"), ("up too", "-3"), ("down", "100"), ("down too", "101")] {
        folder.write(name, factor);
    }
    let ran = run(&folder, "train job.toml --command", "echo $(( $(cat {file}) * {n} ))");
    assert_has(&ran.stderr, &["warning: the champion tested clearly worse than the start"]);
    assert_has(&ran.ok(), &["clearly worse"]);
}

#[test]
fn failures_are_counted_and_a_start_that_fails_loses_nothing() {
    for preset in ["evaluations = 80", "preset = 'adaptive'\non_failure = 'worst'\ngenerations = 3"]
    {
        let folder = with_job(&format!(
            "{preset}\ngenes.n = {{ min = 0, max = 99, integer = true, start = 60 }}"
        ));
        let template = "[ {n} -lt 60 ] && echo {n}";
        let ran = run(&folder, "train job.toml --json --command", template);
        assert_has(
            &ran.stderr,
            &["failed or had a fitness that was not a finite number", "-lt 60 ]"],
        );
        let result = ran.json();
        assert!(result["weights"]["n"].as_u64() < Some(60) && result["invalid"] != 0, "{result}");
        assert_eq!(result["gain"]["mean"], Value::Null);
        run(&folder, "evaluate job.toml --command", template)
            .fails(1, "start failed in every game");
    }
}

#[test]
fn huge_scores_have_finite_statistics() {
    let folder = with_job(
        "evaluations = 40\nnoisy = true\ntest_games = 4\ngenes.n = { min = 1, max = 9, integer = true, start = 9 }",
    );
    let result =
        run(&folder, "train job.toml --json --out w.json --command", "echo {n}.{seed}e200").json();
    let stored: Value = serde_json::from_str(&folder.read("w.json")).unwrap();
    for score in [&result["test"], &result["start"], &stored["test"]] {
        assert!(score["stderr"].as_f64().is_some_and(|error| error > 1e190), "{result}");
    }
}

#[test]
fn the_genes_that_matter_come_first() {
    let genes: String = ('a'..='f')
        .map(|name| format!("{name} = {{ min = 0, max = 50, integer = true }}\n"))
        .collect();
    let folder = with_job(&format!("evaluations = 200\n[genes]\n{genes}"));
    let template = "echo $(( 9 * {e} + 4 * (50 - {b}) ))";
    let text = run(&folder, "train job.toml --command", template).ok();
    assert_has(&text, &["Which genes matter, judged from", "lower is better", "higher is better"]);
    let listed = folder.run("trials job --json").json();
    let order: Vec<_> = listed["importance"].as_object().unwrap().keys().take(2).collect();
    assert_eq!(order, ["e", "b"]);
    let few = run(&folder, "train job.toml --evaluations 8 --name few --command", template).ok();
    assert_has(&few, &["It takes at least 20 trials to tell"]);
}

#[test]
fn a_cluster_gives_the_same_answer_and_evaluation_as_this_machine() {
    let folder = with_job(KINDS);
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let worker = format!("worker --coordinator {url} --command");
    let _worker = folder.start(folder.command(&worker).arg(format!("mine={TEMPLATE}")));
    let mut here = run(&folder, "train job.toml --json --out w.json --command", TEMPLATE).json();
    here.as_object_mut().unwrap().remove("command");
    assert_eq!(folder.run(&format!("train job.toml --json --coordinator {url}")).json(), here);
    let evaluate =
        format!("evaluate job.toml --json --weights w.json --weights start --coordinator {url}");
    assert_eq!(folder.run(&evaluate).json()["difference"]["mean"], -655.0);
}

#[test]
fn a_budget_is_kept_and_can_be_raised_and_a_problem_shows_its_gain() {
    let folder = Folder::new();
    let bricks = "colour-brick --set bricks=30 --set effort=0 --json";
    let spent = |result: &Value| result["evaluations"].as_u64().unwrap();
    let first = folder.run(&format!("train {bricks} --evaluations 200 --out w.json")).json();
    assert!((100..=200).contains(&spent(&first)), "{first}");
    assert_eq!(first["gain"]["games"], first["test"]["games"]);
    let compared =
        folder.run(&format!("evaluate {bricks} --games 3 --weights w.json start")).json();
    assert_eq!(compared["second"]["games"], 3);
    assert_eq!(
        folder.run("resume colour-brick --evaluations 400 --json").json()["evaluation_limit"],
        400
    );
    let second = folder.run(&format!("train {bricks} --evaluations 400")).json();
    assert!(second["name"] == "colour-brick" && (201..=400).contains(&spent(&second)), "{second}");
    folder.run("train sphere --evaluations 2").fails(2, "one generation and the test need");
}

#[test]
fn a_champion_that_fails_a_test_game_is_warned_of() {
    let files = "[files]\ntraining = ['1']\nvalidation = ['2']\ntest = ['3', '0']";
    let genes = "genes.n = { min = 0, max = 99, integer = true }";
    let folder = with_job(&format!("evaluations = 40\nnoisy = true\n{genes}\n{files}"));
    (0..4).for_each(|number| folder.write(&number.to_string(), number.to_string()));
    let ran = run(&folder, "train job.toml --json --command", "echo $(( {n} / $(cat {file}) ))");
    assert_has(&ran.stderr, &["warning: the champion had no finite score in 1 test game"]);
    assert_eq!(ran.json()["test"]["games"], 1);
}

#[test]
fn a_start_that_is_not_beaten_stands_and_its_challenger_can_be_exported() {
    let folder = with_job("evaluations = 600\ngenes.x = { min = -5, max = 5, start = 0 }\n");
    // Any other value is worse by 3, and the noise differs with the value.
    let program = "echo {seed} {x} | cksum | awk '{ print 3 * ({x} != 0) + $1 % 100 / 100 }'";
    let said = run(&folder, "train job.toml --command", program).ok();
    assert!(
        said.contains("The start stands") && said.contains("export --challenger job"),
        "{said}"
    );
    let result = run(&folder, "train job.toml --json --command", program).json();
    assert_eq!((&result["champion"], &result["weights"]["x"]), (&json!("start"), &json!(0.0)));
    assert!(result["challenger"]["gain"]["low"].as_f64() > Some(2.0), "{result}");
    assert_eq!(result["games_to_settle"], Value::Null);

    let champion = folder.run("export job");
    assert!(champion.stderr.contains("--challenger"));
    assert_eq!(champion.json()["weights"], result["weights"]);
    let challenger = folder.run("export job --challenger").json();
    assert_eq!(challenger["weights"], result["challenger"]["weights"]);
    assert_ne!(challenger["weights"], result["weights"]);
    folder.run("export job --challenger --generation 1").fails(2, "cannot be used with");
}

#[test]
fn every_preset_names_the_range_that_an_optimum_lies_beyond() {
    let folder = with_job("evaluations = 400\ngenes.x = { min = 0, max = 20, integer = true }\n");
    for preset in ["auto", "cma-es", "adaptive"] {
        let train = format!("train job.toml --preset {preset} --json --command");
        let warnings = run(&folder, &train, "echo $((50 - {x}))").json()["warnings"].to_string();
        assert!(warnings.contains("widen `x` (max = 20)"), "{preset}: {warnings}");
    }
}
