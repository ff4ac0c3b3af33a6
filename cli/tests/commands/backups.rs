//! Copies of stores whose jobs are running, and copies that break off.

use std::fs;

use crate::support::{Folder, wait_until};
use crate::{GENE, build, start, with_job};

const TABLE: &str = "genes.table = { shape = [2, 3], min = -9, max = 9, start = 0 }";

/// Given `n`, an instance and a table, it prints two scores. Until there is a `gate`, it plays only
/// the first 150 tasks.
const BOT: &str = r#"echo >> "$HERE/played"
until [ -e "$HERE/gate" ] || [ $(wc -l < "$HERE/played") -lt 150 ]; do sleep 0.05; done
awk -v n="$1" '{ s += ($1 - 1) ^ 2 } END { printf "{\"fitness\": %f, \"scores\": {\"size\": %d}}\n", s + (n - 70) ^ 2, n }' "$2" "$3""#;

#[test]
fn a_coordinator_moves_in_mid_job_and_its_worker_rejoins() {
    let folder = with_job(&["evaluations = 400", GENE, TABLE]);
    build(&folder, "bin/bot", &format!("HERE='{}'\n{BOT}", folder.path("").display()));
    folder.write("bin/large", vec![7; 600_000]);
    (0..12).for_each(|n| folder.write(&format!("games/{n}"), format!("{n}\n")));
    let train = |flags: &str| {
        let train = format!("train job.toml --json --files games --ship bin {flags} --command");
        start(&folder, &train, &["bin/bot {n} {file} {table}"]).wait().json()
    };
    let (old, url) = folder.coordinator("--store old --secure");
    for name in ["worker.join", "client.join"] {
        folder.write(name, folder.read(&format!("old/{name}")));
    }
    let _worker = folder.spawn("worker --join worker.join --run-shipped --threads 1");
    train("--join client.join --detach");
    let reached = folder.wait_for_generation("job --join client.join", 1);
    folder.run("backup new --join worker.join").fails(1, "use the client join file");
    let made = folder.run("backup new --join client.join");
    assert_eq!(made.stderr, "");
    assert_eq!(made.ok(), "Backed up 1 job. The copy opens with --store new\n");
    assert_eq!(folder.list("new/files").len(), 14);
    let open_to_others = ["new", "-mindepth", "1", "-perm", "/077"];
    assert_eq!(folder.start(folder.program("find").args(open_to_others)).wait().ok(), "");

    drop(old);
    fs::remove_dir_all(folder.path("old")).unwrap();
    let status = folder.run("status job --store new --json").json();
    assert!(status["state"] != "finished" && status["generations"].as_u64() >= Some(reached));
    let address = url.strip_prefix("https://").unwrap();
    let _new = folder.coordinator(&format!("--store new --secure --listen {address}"));
    folder.write("gate", "");
    folder.run("watch job --join client.join").ok();

    train("--store alone");
    for show in ["export job", "history job --csv"] {
        let shown = |place: &str| folder.run(&format!("{show} {place}")).ok();
        assert_eq!(shown("--join client.join"), shown("--store alone"));
    }
    let trials = |place: &str| {
        let mut all = folder.run(&format!("trials job --json {place}")).json()["trials"].take();
        all.as_array_mut().unwrap().iter_mut().for_each(|trial| trial["worker"] = "".into());
        all
    };
    assert_eq!(trials("--store new"), trials("--store alone"));
    assert!(trials("--store new")[0]["scores"]["size"].is_number());
}

#[test]
fn each_copy_of_a_running_train_continues_to_the_same_weights() {
    let (folder, job) = (Folder::new(), "train rastrigin --set noise=1 --population 8 --name job");
    let running = folder.spawn(&format!("{job} --generations 1000000 --threads 1"));
    let (copies, mut reached) = (["first", "second", "third"], 0);
    for copy in copies {
        let before = folder.wait_for_generation("job", reached + 1);
        assert_eq!(folder.run(&format!("backup {copy} --json")).json()["jobs"], 1);
        reached = folder.wait_for_generation(&format!("job --store {copy}"), 0);
        assert!(reached >= before);
    }
    drop(running);
    let finish = |store: &str| {
        let train = format!("{job} --generations {} --store {store} --json", reached + 2);
        let history = format!("history job --csv --store {store}");
        let shown = [train, history].map(|command| folder.run(&command).ok());
        (shown, folder.trials(&format!("job --store {store}")))
    };
    let unbroken = finish("unbroken");
    assert!(copies.into_iter().all(|copy| finish(copy) == unbroken));
}

/// A store with a finished job, and the path there of one of its instance files.
fn with_files() -> (Folder, String) {
    let folder = with_job(&["evaluations = 30", GENE]);
    (0..6).for_each(|n| folder.write(&format!("games/{n}"), format!("{n}\n")));
    start(&folder, "train job.toml --files games --command", &["cat {file}"]).wait().ok();
    let file = format!("genitor-store/files/{}", folder.list("genitor-store/files")[0]);
    (folder, file)
}

#[test]
fn a_backup_that_breaks_off_is_never_taken_for_a_store() {
    let (folder, file) = with_files();
    // The coordinator waits for ever to open a pipe, so each backup stops in the middle.
    fs::rename(folder.path(&file), folder.path("aside")).unwrap();
    folder.start(folder.program("mkfifo").arg(&file)).wait().ok();
    let (coordinator, url) = folder.coordinator("");
    let begin = |copy: &str| {
        let backup = folder.spawn(&format!("backup {copy} --coordinator {url}"));
        wait_until("it has the trials", || folder.path(&format!("{copy}/db/trials")).exists());
        backup
    };
    let interrupted = begin("interrupted");
    interrupted.signal("INT");
    interrupted.wait().fails(130, "no backup was made");
    let [killed, abandoned] = ["killed", "abandoned"].map(begin);
    folder.run("backup killed").fails(1, "is in use");
    drop((killed, coordinator));
    abandoned.wait().fails(1, "cannot reach the coordinator");
    assert!(!folder.path("interrupted").exists() && !folder.path("abandoned").exists());
    for command in ["jobs", "train sphere", "coordinator --listen 127.0.0.1:0", "backup other"] {
        folder.run(&format!("{command} --store killed")).fails(1, "a backup that did not finish");
    }

    fs::rename(folder.path("aside"), folder.path(&file)).unwrap();
    folder.run("backup killed").ok();
    assert_eq!(folder.list("killed/files"), folder.list("genitor-store/files"));
    assert_eq!(folder.run("export job --store killed").ok(), folder.run("export job").ok());
}

#[test]
fn a_backup_replaces_nothing_and_says_what_it_lacks() {
    let (folder, file) = with_files();
    let weights = folder.run("export job").ok();
    folder.run("backup copy --store nowhere").fails(2, "there is no store at nowhere");
    assert!(!folder.path("copy").exists());
    folder.write("theirs/files/precious", "");
    folder.run("backup theirs").fails(2, "holds other files");
    assert_eq!(folder.list("theirs/files"), ["precious"]);
    folder.run("backup copy").ok();
    for taken in ["copy", "genitor-store"] {
        folder.run(&format!("backup {taken}")).fails(2, "already holds a store");
        assert_eq!(folder.run(&format!("export job --store {taken}")).ok(), weights);
    }

    folder.write(&file, "rot");
    folder.run("backup less").fails(0, "the backup of job job lacks games/");
    assert_eq!(folder.list("less/files").len(), 5);

    drop(folder.coordinator("--secure"));
    let _open = folder.coordinator("");
    folder.run("backup public").fails(0, "tokens and key are left out");
    assert!(!folder.path("public/secrets").exists());
}

#[test]
fn a_deleted_jobs_files_go_with_it_and_anothers_stay() {
    let (folder, _) = with_files();
    let (_coordinator, url) = folder.coordinator("");
    (3..9).for_each(|n| folder.write(&format!("more/{n}"), format!("{n}\n")));
    build(&folder, "bot", "echo 1");
    let _worker = folder.spawn(&format!("worker --coordinator {url} --run-shipped"));
    let train = format!("train job.toml --name more --files more --coordinator {url} --ship bot");
    let stored = || folder.list("genitor-store/files").len();
    for score in [1, 2] {
        build(&folder, "bot", &format!("echo {score}"));
        start(&folder, &format!("{train} --restart --command"), &["./bot {file}"]).wait().ok();
        assert_eq!(stored(), 10);
    }
    for (job, left) in [("job", 7), ("more", 0)] {
        folder.run(&format!("delete {job}")).ok();
        assert_eq!(stored(), left);
    }
}
