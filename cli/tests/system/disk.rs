//! A store on a small file system that fills up.

use crate::host::Host;
use crate::job::{Job, TRAIN};
use crate::support::Folder;

const STORE: &str = "--store disk/store";
const FULL: &str = "No space left on device";

fn host_with_a_small_disk(folder: &Folder) -> Host<'_> {
    let host = Host::new(folder, "head");
    host.shell("mkdir disk; mount -t tmpfs -o size=64m none disk");
    host
}

/// Takes all the free space but so many kilobytes.
fn fill(host: &Host, spare: u32) {
    host.try_shell("cat /dev/zero >> disk/ballast").fails(1, FULL);
    host.shell(&format!("truncate --size=-{spare}K disk/ballast"));
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn training_on_a_full_disk_stops_with_the_cause_and_continues_when_there_is_room() {
    let folder = Folder::new();
    let host = host_with_a_small_disk(&folder);
    let job = Job { host: &host, place: STORE };
    let endless = format!("{TRAIN} --generations 1000000 --threads 1 {STORE}");
    fill(&host, 0);
    host.run(&endless).fails(1, FULL);
    host.shell("rm disk/ballast");

    job.run(&format!("{TRAIN} --generations 5"));
    // Each amount of spare room makes another write the first to fail.
    for spare in [0, 4, 8, 16, 48] {
        let history = job.run("history job --csv");
        fill(&host, spare);
        host.run(&endless).fails(1, FULL);
        // A supervisor would start it again at once.
        host.run(&endless).fails(1, FULL);
        host.shell("rm disk/ballast");
        assert!(job.run("history job --csv").starts_with(&history));
    }
    job.finish();
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_job_with_a_very_large_state_fails_as_cleanly() {
    let folder = Folder::new();
    let host = host_with_a_small_disk(&folder);
    let job = "train sphere --set dimensions=400 --population 100 --threads 1 --json";
    let train = |generations: u32, store: &str| {
        host.run(&format!("{job} --generations {generations} {store}"))
    };
    train(1, STORE).ok();
    for spare in [40, 200] {
        fill(&host, spare);
        train(3, STORE).fails(1, FULL);
        host.shell("rm disk/ballast");
    }
    assert_eq!(train(3, STORE).ok(), train(3, "--store undisturbed").ok());
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_coordinator_on_a_full_disk_stops_with_the_cause_and_its_workers_wait_for_it() {
    let folder = Folder::new();
    let host = host_with_a_small_disk(&folder);
    let arguments = format!("--secure {STORE}");
    let coordinator = host.coordinator(&arguments);
    let _worker = host.spawn("worker --join disk/store/worker.join --threads 1");
    let job = Job { host: &host, place: "--join disk/store/client.join" };
    job.submit();
    job.progress();
    let history = job.run("history job --csv");

    fill(&host, 0);
    coordinator.wait().fails(1, &format!("cannot use the store disk/store: {FULL}"));
    host.run(&format!("coordinator {arguments}")).fails(1, FULL);

    host.shell("rm disk/ballast");
    let _coordinator = host.coordinator(&arguments);
    assert!(job.run("history job --csv").starts_with(&history));
    job.progress();
    job.finish();
}
