//! What earlier releases wrote must open, whole, in this one. The files under `formats/` are never
//! rewritten: each folder has the files of one format of the store, and the fields that the
//! protocol gained with it.

mod support;

use std::fs;

use prost::Message;
use prost_types::FileDescriptorSet;
use support::Folder;
use support::released::{JOBS, assert_as_released, copy, released};

/// The `auto` jobs in the store of format 2, and their commands. The first has finished, and the
/// second was paused. `NAME.trials.csv` is from an unbroken run too.
const AUTO_JOBS: [(&str, &str); 2] = [
    ("exact", "slope='{slope}'; echo $((({size} - 65) * ({size} - 65) + 10 - slope))"),
    ("noisy", "slope='{slope}'; echo $((({size} - 65) * ({size} - 65) - slope * ({seed} % 7)))"),
];

#[test]
fn stored_jobs_continue_on_a_cluster_to_the_same_weights() {
    let folder = released(1);
    for job in JOBS {
        let status = folder.run(&format!("status {job} --store store --json")).json();
        assert!(
            status["state"] == "paused" && status["generations"].as_u64() > Some(0),
            "{status}"
        );
    }
    let (_coordinator, url) = folder.coordinator("--store store");
    let _worker = folder.spawn(&format!("worker --coordinator {url}"));
    for job in JOBS {
        let run = |command: &str| folder.run(&format!("{command} {job} --store store")).ok();
        run("resume");
        run("watch");
        assert_as_released(&folder, &run("export"), &format!("{job}.json"));
        assert_as_released(&folder, &run("history --csv"), &format!("{job}.csv"));
    }
}

#[test]
fn job_files_still_name_their_stored_jobs_and_give_the_same_weights() {
    let folder = released(1);
    for job in JOBS {
        for store in ["store", "fresh"] {
            folder.run(&format!("train {job}.toml --store {store} --out w.json")).ok();
            assert_as_released(&folder, &folder.read("w.json"), &format!("{job}.json"));
        }
    }
}

#[test]
fn a_store_gets_the_new_format_only_when_it_is_written_to() {
    let folder = released(1);
    let manifest = folder.read("store/manifest");
    for command in ["jobs", "status adaptive", "history classic", "export bricks"] {
        folder.run(&format!("{command} --store store")).ok();
    }
    assert_eq!(folder.read("store/manifest"), manifest);
    let before = folder.run("status classic --store store --json").json();
    folder.run("delete adaptive --store store").ok();
    assert!(folder.read("store/manifest").contains("\nformat 3\n"));
    assert_eq!(folder.run("status classic --store store --json").json(), before);
    folder.run("status adaptive --store store").fails(2, "unknown job");
}

/// The first write marks the manifest, adds trials, commits, and then counts the commit.
#[test]
fn a_crash_at_any_step_of_the_first_write_loses_nothing() {
    let written = released(1);
    written.run("train adaptive.toml --store store").ok();
    let trials = format!("store/db/trials/{}", written.list("store/db/trials")[0]);
    let bytes = |folder: &Folder, file: &str| fs::read(folder.path(file)).unwrap_or_default();
    let (some, all) = ("store/db/trials", "store/db");
    for (reached, torn) in [
        (None, None),
        (Some(some), Some(&*trials)),
        (Some(some), None),
        (Some(all), Some("store/db/db")),
        (Some(all), None),
    ] {
        let folder = released(1);
        let marked = folder.read("store/manifest").replace("format 1", "format 3");
        folder.write("store/manifest", marked);
        let torn = torn.map(|file| (file, tear(&bytes(&folder, file), &bytes(&written, file))));
        if let Some(part) = reached {
            fs::remove_dir_all(folder.path(part)).ok();
            copy(&written.path(part), &folder.path(part));
        }
        torn.into_iter().for_each(|(file, content)| folder.write(file, content));
        for job in JOBS {
            folder.run(&format!("train {job}.toml --store store --out w.json")).ok();
            assert_as_released(&folder, &folder.read("w.json"), &format!("{job}.json"));
        }
        assert!(bytes(&folder, &trials) == bytes(&written, &trials));
    }
}

/// A file whose change from `old` to `new` broke off after a few hundred bytes.
fn tear(old: &[u8], new: &[u8]) -> Vec<u8> {
    let end = old.iter().zip(new).take_while(|(old, new)| old == new).count() + 333;
    [&new[..end], old.get(end..).unwrap_or_default()].concat()
}

#[test]
fn auto_jobs_continue_to_the_same_weights_history_and_trials() {
    let folder = released(2);
    folder.run("backup copy --store store").ok();
    for ((job, command), state) in AUTO_JOBS.into_iter().zip(["finished", "paused"]) {
        let status = folder.run(&format!("status {job} --store store --json")).json();
        assert!(status["state"] == state && status["trials"].as_u64() > Some(0), "{status}");
        // For a new job, `auto` now chooses another preset.
        for (store, preset) in [("store", "auto"), ("copy", "auto"), ("fresh", "cma-es")] {
            let flags = format!("--store {store} --preset {preset}");
            let mut train = folder.command(&format!("train {job}.toml {flags} --command"));
            folder.start(train.arg(command)).wait().ok();
            for (show, file) in [("export", "json"), ("history --csv", "csv")] {
                let shown = folder.run(&format!("{show} {job} --store {store}")).ok();
                assert_eq!(shown, folder.read(&format!("{job}.{file}")));
            }
            let trials = folder.trials(&format!("{job} --store {store}"));
            assert_eq!(trials, folder.read(&format!("{job}.trials.csv")));
        }
    }
}

#[test]
fn a_stored_auto_job_is_cma_es_and_continues_under_that_name() {
    let (folder, (job, command)) = (released(2), AUTO_JOBS[1]);
    let train = |flags: &str| {
        let mut train =
            folder.command(&format!("train {job}.toml --store store {flags} --command"));
        folder.start(train.arg(command)).wait()
    };
    train("--preset random --name noisy").fails(2, "preset (was auto, now random)");
    assert!(train("--preset cma-es").stderr.contains("Continuing job noisy"));
    assert_eq!(folder.run("export noisy --store store").ok(), folder.read("noisy.json"));
    let status = folder.run("status noisy --store store --json").json();
    assert_eq!([&status["preset"], &status["optimiser"]], ["auto", "cma-es"]);
}

/// The jobs in the store of format 3: each one's name, the preset that it has, and its command. The
/// first has finished, and the others were paused.
fn third_jobs() -> impl Iterator<Item = [&'static str; 3]> {
    let columns = |row: &'static str| Vec::from_iter(row.split('\t')).try_into().expect("three");
    include_str!("formats/3/commands.txt").lines().map(columns)
}

#[test]
fn matches_fronts_arrays_and_shipped_programs_continue_to_the_same_weights_history_and_trials() {
    let folder = released(3);
    folder.run("backup copy --store store").ok();
    for [job, preset, command] in third_jobs() {
        let status = folder.run(&format!("status {job} --store store --json")).json();
        assert_eq!(status["state"], if job == "blind" { "finished" } else { "paused" });
        let ship = if job == "shipped" { "--ship bot" } else { "" };
        for store in ["store", "copy", "fresh"] {
            // For a new job, `auto` may come to choose another preset.
            let preset =
                if store == "fresh" { format!("--preset {preset}") } else { String::new() };
            let train = format!("train {job}.toml --store {store} {preset} {ship} --command");
            folder.start(folder.command(&train).arg(command)).wait().ok();
            for (show, file) in
                [("export", "json"), ("history --csv", "csv"), ("trials --csv", "trials.csv")]
            {
                let shown = folder.run(&format!("{show} {job} --store {store}")).ok();
                assert_eq!(shown, folder.read(&format!("{job}.{file}")), "{job} in {store}");
            }
        }
    }
}

#[test]
fn weights_files_with_arrays_give_the_same_scores() {
    let (folder, [job, _, command]) = (released(3), third_jobs().last().unwrap());
    let kept: serde_json::Value = serde_json::from_str(&folder.read("table.json")).unwrap();
    for file in ["table.json", "table.npz", "table.safetensors"] {
        let mut evaluate = folder.command(&format!("evaluate {job}.toml --weights {file} --json"));
        let scores = folder.start(evaluate.args(["--games", "8", "--command", command])).wait();
        assert_eq!(scores.json()["mean"], kept["test"]["mean"]);
    }
}

#[test]
fn a_backup_keeps_an_old_stores_format_and_continues_to_the_same_weights() {
    let folder = released(1);
    folder.run("backup copy --store store").ok();
    assert!(folder.read("copy/manifest").contains("\nformat 1\n"));
    for job in JOBS {
        let train = folder.run(&format!("train {job}.toml --store copy --out w.json"));
        assert!(train.stderr.contains("Continuing job"), "{train:?}");
        assert_as_released(&folder, &folder.read("w.json"), &format!("{job}.json"));
    }
}

#[test]
fn weights_files_with_choices_give_the_same_scores() {
    let (folder, (job, command)) = (released(2), AUTO_JOBS[0]);
    let kept: serde_json::Value = serde_json::from_str(&folder.read("exact.json")).unwrap();
    for file in ["exact.json", "exact.weights.toml"] {
        let mut evaluate = folder.command(&format!("evaluate {job}.toml --weights {file} --json"));
        let scores = folder.start(evaluate.args(["--command", command])).wait().json();
        assert_eq!(scores["mean"], kept["test"]["mean"]);
    }
}

#[test]
fn weights_files_give_the_same_scores() {
    let folder = released(1);
    let expected: serde_json::Value =
        serde_json::from_str(&folder.read("bricks.scores.json")).unwrap();
    for file in ["bricks.json", "bricks.weights.toml"] {
        let scores =
            folder.run(&format!("evaluate colour-brick --weights {file} --games 3 --json")).json();
        assert_eq!((&scores["mean"], &scores["steps"]), (&expected["mean"], &expected["steps"]));
    }
}

#[test]
fn join_files_are_read() {
    let access = genitor_worker::read_join_file(&released(1).path("worker.join")).unwrap();
    assert!(access.url().starts_with("https://127.0.0.1:"));
    let folder = released(1);
    let indented = folder.read("worker.join").replace('\n', " \n\t");
    folder.write("indented.join", indented);
    let retyped = genitor_worker::read_join_file(&folder.path("indented.join")).unwrap();
    assert_eq!(retyped.url(), access.url());
}

/// A line for each call, field and value of the protocol, with all that a peer relies on.
fn protocol() -> Vec<String> {
    let mut lines = Vec::new();
    for file in FileDescriptorSet::decode(genitor_proto::DESCRIPTORS).expect("descriptors").file {
        for service in &file.service {
            lines.extend(service.method.iter().map(|call| {
                let stream = |is_stream| if is_stream { "stream " } else { "" };
                let input = format!("{}{}", stream(call.client_streaming()), call.input_type());
                let output = format!("{}{}", stream(call.server_streaming()), call.output_type());
                format!("{}/{}({input}) {output}", service.name(), call.name())
            }));
        }
        for message in &file.message_type {
            lines.extend(message.field.iter().map(|field| {
                let kind = format!("{:?} {:?}{}", field.label(), field.r#type(), field.type_name());
                format!("{}.{} = {} {kind}", message.name(), field.name(), field.number())
            }));
        }
        for values in &file.enum_type {
            lines.extend(values.value.iter().map(|v| format!("{} = {}", v.name(), v.number())));
        }
    }
    lines
}

#[test]
fn the_protocol_keeps_every_call_and_field() {
    let released = [
        include_str!("formats/1/protocol.txt"),
        include_str!("formats/2/protocol.txt"),
        include_str!("formats/3/protocol.txt"),
    ];
    let (released, now) = (released.into_iter().flat_map(str::lines), protocol());
    let lost: Vec<_> = released.filter(|line| !now.iter().any(|l| l == line)).collect();
    assert_eq!(lost, [""; 0]);
}

#[test]
fn newer_files_are_refused() {
    let folder = released(1);
    for (file, command) in [
        ("adaptive.toml", "train"),
        ("bricks.json", "evaluate colour-brick --weights"),
        ("bricks.weights.toml", "evaluate colour-brick --weights"),
        ("worker.join", "worker --join"),
    ] {
        let newer = folder
            .read(file)
            .replace("format = 1", "format = 2")
            .replace("\"format\": 1", "\"format\": 2");
        folder.write(file, &newer);
        folder
            .run(&format!("{command} {file}"))
            .fails(2, "this is format 2, and this genitor reads format 1");
        assert_eq!(folder.read(file), newer);
    }
}
