//! The programs, workers, clients and coordinators of earlier releases work with this one.
//!
//! The ignored tests need those releases' binaries, which `.ci/releases` builds.

mod support;

#[path = "formats/1/program.rs"]
mod first;
#[path = "formats/2/program.rs"]
mod second;

use std::{env, thread};

use serde_json::Value;
use support::released::{JOBS, assert_as_released, released};
use support::{Folder, GENITOR, Process, wait_until};

#[test]
fn each_releases_rust_program_trains_to_the_same_weights() {
    let programs = [(1, first::work as fn(&str, &_) -> _), (2, second::work)];
    for (number, work) in programs {
        let folder = released(number);
        let (_coordinator, url) = folder.coordinator("--store new");
        let (address, cache) = (url.clone(), folder.path("cache"));
        thread::spawn(move || work(&address, &cache));
        // For a new job, `auto` now chooses another preset.
        let preset = if number == 2 { "--preset cma-es" } else { "" };
        folder.run(&format!("train program.toml {preset} --coordinator {url} --out w.json")).ok();
        assert_as_released(&folder, &folder.read("w.json"), "program.json");
    }
}

/// The path of `genitor` or `program`, as a release built it.
fn binary(number: u32, name: &str) -> String {
    let folder = env::var("GENITOR_RELEASES").expect("the folder that .ci/releases names");
    format!("{folder}/{number}/{name}")
}

fn start(folder: &Folder, program: &str, arguments: &str) -> Process {
    folder.start(folder.program(program).args(arguments.split_whitespace()))
}

/// Each mixture of an earlier release and this one, as a coordinator, a worker and a client.
fn mixtures(number: u32) -> impl Iterator<Item = [String; 3]> {
    let choose = move |is_old| if is_old { binary(number, "genitor") } else { GENITOR.to_owned() };
    (1..7).map(move |mixture| [1, 2, 4].map(|part| choose(mixture & part != 0)))
}

#[test]
#[ignore = "needs the earlier releases: run .ci/releases"]
fn coordinators_workers_and_clients_mix_over_tls_and_give_the_same_weights() {
    for [coordinator, worker, client] in mixtures(1).chain(mixtures(2)) {
        let folder = released(1);
        let serve = "coordinator --listen 127.0.0.1:0 --secure --store new";
        let coordinator = start(&folder, &coordinator, serve);
        wait_until("the coordinator listens", || coordinator.stdout().ends_with('\n'));
        let _worker = start(&folder, &worker, "worker --join new/worker.join");
        let ask = |command: &str| {
            start(&folder, &client, &format!("{command} --join new/client.join")).wait().ok()
        };
        for job in JOBS {
            ask(&format!("train {job}.toml"));
            assert_as_released(&folder, &ask(&format!("export {job}")), &format!("{job}.json"));
            let history = ask(&format!("history {job} --csv"));
            assert_as_released(&folder, &history, &format!("{job}.csv"));
        }
        assert!(ask("status bricks").contains("finished") && ask("workers").lines().count() > 1);
        ask("delete classic");
        assert!(ask("jobs").contains("bricks") && !ask("jobs").contains("classic"));
    }
}

#[test]
#[ignore = "needs the earlier releases: run .ci/releases"]
fn a_program_that_was_built_on_a_release_works_for_its_client_and_for_this_one() {
    for number in [1, 2] {
        for client in [&binary(number, "genitor"), GENITOR] {
            let folder = released(number);
            let (_coordinator, url) = folder.coordinator("--store new");
            let _program = start(&folder, &binary(number, "program"), &url);
            let train = format!("train program.toml --coordinator {url} --json");
            let answer = start(&folder, client, &train).wait().json();
            // `auto` now takes another way to the second release's optimum.
            let kept: Value = serde_json::from_str(&folder.read("program.json")).unwrap();
            assert_eq!(answer["test"]["mean"], kept["test"]["mean"]);
            assert_eq!(start(&folder, client, &train).wait().json()["weights"], answer["weights"]);
        }
    }
}

#[test]
#[ignore = "needs the earlier releases: run .ci/releases"]
fn a_coordinator_is_upgraded_in_mid_job_under_a_worker_that_is_not() {
    let job = "train rastrigin --set noise=1 --preset adaptive --population 8 --name job";
    for number in [1, 2] {
        let (folder, old) = (Folder::new(), binary(number, "genitor"));
        let coordinator = start(&folder, &old, "coordinator --listen 127.0.0.1:0");
        wait_until("the coordinator listens", || coordinator.stdout().ends_with('\n'));
        let url = coordinator.stdout().trim().to_owned();
        let remote = format!("--coordinator {url}");
        let _worker = start(&folder, &old, &format!("worker {remote}"));
        start(&folder, &old, &format!("{job} --generations 1000000 --detach {remote}")).wait().ok();
        folder.wait_for_generation(&format!("job {remote}"), 20);
        folder.run(&format!("backup copy {remote}")).fails(2, "too old");
        drop(coordinator);

        let address = url.strip_prefix("http://").unwrap();
        let _new = folder.coordinator(&format!("--listen {address}"));
        folder.run(&format!("pause job {remote}")).ok();
        let end = folder.wait_for_generation(&format!("job {remote}"), 0) + 10;
        folder.run(&format!("{job} --generations {end} {remote} --out new.json")).ok();
        let alone = format!("{job} --generations {end} --store alone --out old.json");
        start(&folder, &old, &alone).wait().ok();
        assert_as_released(&folder, &folder.read("new.json"), "old.json");
    }
}

#[test]
#[ignore = "needs the earlier releases: run .ci/releases"]
fn an_earlier_release_refuses_this_ones_store_and_leaves_it_whole() {
    for number in [1, 2] {
        let folder = released(3);
        let log = || std::fs::read(folder.path("store/db/db")).unwrap();
        let before = log();
        let refusal = start(&folder, &binary(number, "genitor"), "jobs --store store").wait();
        assert!(refusal.status != Some(0) && refusal.stderr.contains("format 3"), "{refusal:?}");
        assert!(log() == before);
    }
}
