//! A store on a small file system that fills up, or that cannot be written to.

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

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_store_that_is_read_only_or_has_no_room_is_read_and_backed_up() {
    let folder = Folder::new();
    let host = host_with_a_small_disk(&folder);
    let job = Job { host: &host, place: STORE };
    job.run(&format!("{TRAIN} --generations 5"));
    let shows = ["jobs", "export job", "history job --csv", "trials job --csv"];
    let shown = shows.map(|show| job.run(show));
    // This leaves the next command a snapshot to write.
    job.run("train sphere --generations 1");
    job.run("delete sphere");
    let assert_is_read = |copy: &str, cause: &str| {
        job.run(&format!("backup {copy}"));
        assert_eq!(shows.map(|show| job.run(show)), shown);
        assert_eq!(shows.map(|show| host.run(&format!("{show} --store {copy}")).ok()), shown);
        for change in ["delete job", "train sphere", "coordinator"] {
            host.run(&format!("{change} {STORE}")).fails(1, cause);
        }
    };
    fill(&host, 0);
    assert_is_read("first", FULL);
    host.shell("rm disk/ballast; mount -o remount,ro disk");
    assert_is_read("second", "Read-only file system");
    host.shell("mount -o remount,rw disk");
    assert_eq!(shows.map(|show| job.run(show)), shown);

    fill(&host, 8);
    host.run("backup disk/copy --store first").fails(1, FULL);
    host.shell("test ! -e disk/copy");
}
