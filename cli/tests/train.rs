//! Training on one machine, and reading its store.

mod support;

use support::Folder;

const NOISY: &str = "train rastrigin --set noise=1 --games 4 --population 12 --seed 3 --name job";
const BRICKS: &str =
    "train colour-brick --set player=classic --set bricks=60 --population 8 --generations 3";

#[test]
fn one_seed_gives_one_result_on_one_thread_two_threads_and_three_workers() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("--store cluster");
    let _workers =
        [(); 3].map(|()| folder.spawn(&format!("worker --coordinator {url} --threads 1")));
    for job in [format!("{NOISY} --generations 20"), BRICKS.to_owned()] {
        let places =
            ["--store one --threads 1", "--store two --threads 2", &format!("--coordinator {url}")];
        let [one, two, three] = places.map(|place| {
            let printed = folder.run(&format!("{job} {place} --json --out w.json")).ok();
            (printed, folder.read("w.json"))
        });
        assert_eq!(one, two);
        assert_eq!(one, three);
    }
}

#[test]
fn the_same_command_continues_after_ctrl_c_and_after_kill_9() {
    let (folder, mut reached) = (Folder::new(), 0);
    for signal in ["INT", "KILL", "TERM", "KILL"] {
        let training = folder.spawn(&format!("{NOISY} --generations 1000000"));
        training.wait_for_log(if reached == 0 { "Job job" } else { "Continuing job job" });
        reached = folder.wait_for_generation("job", reached + 3);
        folder.run(NOISY).fails(1, "is in use by another genitor process");
        training.signal(signal);
        let ran = training.wait();
        if signal != "KILL" {
            ran.fails(130, "the same command continues it");
        }
        let status = folder.run("status job --json").json();
        assert_eq!(status["state"], "waiting");
        assert!(status["generations"].as_u64().unwrap() >= reached);
        reached = status["generations"].as_u64().unwrap();
    }
    let finish = |store| {
        let result =
            folder.run(&format!("{NOISY} --generations {} --json {store}", reached + 5)).ok();
        (result, folder.run(&format!("history job --csv {store}")).ok())
    };
    assert_eq!(finish(""), finish("--store unbroken"));
}

#[test]
fn a_changed_job_is_refused_by_name_unless_it_has_no_name() {
    let folder = Folder::new();
    folder.run("train sphere --generations 2 --name mine").ok();
    folder
        .run("train sphere --generations 2 --name mine --set noise=1")
        .fails(2, "noise (was 0, now 1)");
    let name = |seed| {
        folder.run(&format!("train sphere --generations 2 --seed {seed} --json")).json()["name"]
            .clone()
    };
    assert_eq!([1, 2, 1].map(name), ["sphere", "sphere-2", "sphere"]);
    folder.run("status min").fails(2, "unknown job `min`; did you mean `mine`?");
    folder.run("delete mine").ok();
    assert_eq!(folder.run("jobs --json").json()["jobs"].as_array().unwrap().len(), 2);
}

#[test]
fn it_stops_at_a_target_at_convergence_and_when_the_time_is_up() {
    let folder = Folder::new();
    let reached = folder.run("train sphere --target 0.01 --json").json();
    assert!(reached["ending"] == "target" && reached["test"]["mean"].as_f64().unwrap() <= 0.01);
    assert_eq!(
        folder.run("train sphere --set dimensions=2 --json").json()["ending"],
        "convergence"
    );
    assert_eq!(
        folder.run("train rastrigin --set noise=1 --seconds 0.2 --json").json()["ending"],
        "seconds"
    );
}

#[test]
fn the_champion_is_shown_beside_the_classic_weights() {
    let folder = Folder::new();
    let printed = folder.run(BRICKS).ok();
    for part in
        [" unseen games", "  champion ", "  classic ", "genitor-store/colour-brick.weights.json"]
    {
        assert!(printed.contains(part), "{printed}");
    }
}

#[test]
fn exported_weights_load_back_and_record_where_they_came_from() {
    let folder = Folder::new();
    let trained = folder.run(&format!("{BRICKS} --seed 8 --name job --json --out w.json")).json();
    let exported = folder.run("export job").json();
    assert_eq!(folder.run("export job").ok(), folder.read("w.json"));
    assert_eq!(
        (&exported["weights"], &exported["test"]["mean"]),
        (&trained["weights"], &trained["test"]["mean"])
    );
    assert_eq!(
        (&exported["job"], &exported["seed"], &exported["settings"]["bricks"]),
        (&"job".into(), &8.into(), &60.into())
    );

    folder.run("export job --format toml --out w.toml").ok();
    let both = folder
        .run("evaluate colour-brick --weights w.json --weights w.toml --games 5 --json")
        .json();
    assert_eq!(
        (&both["difference"]["mean"], &both["difference"]["high"]),
        (&0.0.into(), &0.0.into())
    );

    let history = folder.run("history job --json").json();
    assert_eq!(
        folder.run("export job --generation 2").json()["weights"],
        history["generations"][1]["weights"]
    );
    folder.run("export job --generation 4").fails(2, "has 3 generations");
    folder.run("export job --generation 0").fails(2, "counted from 1");
}

#[test]
fn exported_rust_compiles_whatever_the_job_is_called() {
    let (folder, name) = (Folder::new(), "*/ \"é\u{202e} \\");
    let with_name = |arguments| folder.start(folder.command(arguments).arg(name)).wait();
    let trained = with_name("train sphere --generations 2 --json --name").json();
    let main = "fn main() { print!(\"{JOB}{:?}\", WEIGHTS[0]); }";
    folder.write("w.rs", with_name("export --format rust").ok() + main);
    folder.start(folder.program("rustc").arg("w.rs")).wait().ok();
    let printed = folder.start(&mut folder.program(folder.path("w").to_str().unwrap())).wait().ok();
    assert_eq!(
        printed,
        format!("{name}(\"x1\", {:?})", trained["weights"]["x1"].as_f64().unwrap())
    );
}

#[test]
fn bad_input_is_refused_with_its_place_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("in/job.toml", "problem = 'sphere'\n\npopulaton = 8\n");
    folder.write(
        "in/w.json",
        "{\"format\": 1, \"problem\": \"sphere\",\n\"weights\": {\"x1\": true}}",
    );
    folder.write("in/game.txt", "2 5\n123\n12x\n");
    for (arguments, message) in [
        ("train in/job.toml", "in/job.toml:3: unknown key `populaton`; did you mean `population`?"),
        ("train sphere --start in/w.json", "in/w.json:2: gene `x1` must be a number"),
        ("train colour-brick --files in/game.txt", "in/game.txt:3: "),
        ("train in/none.toml", "in/none.toml: No such file"),
        ("train spehre", "did you mean `sphere`?"),
        ("train sphere --set dimension=3", "did you mean `dimensions`?"),
        ("train sphere --population 10001", "`population` is 10001, and must be from 4 to 10000"),
        ("train sphere --generations 0", "`generations` is 0"),
        ("train sphere --out nowhere/w.json", "there is no folder nowhere"),
        ("evaluate sphere --weights in/w.json", "in/w.json:2: "),
        ("jobs", "there is no store at genitor-store"),
    ] {
        folder.run(arguments).fails(2, message);
        assert_eq!(folder.list("."), ["in"], "{arguments}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::new();
    for command in [
        "--help",
        "problems",
        "completions zsh",
        "play tetris --show",
        "play 2048 --moves 5 --html /dev/stdout",
        "solve 2048 --set size=3 --set goal=32 --list",
        "train sphere --generations 1 --out /dev/stdout",
        "history sphere --csv",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = folder.command(command).stdout(writer).output().unwrap();
        let remarks = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.success() && !remarks.contains("error"), "{command}: {remarks}");
    }
}
