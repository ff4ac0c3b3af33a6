//! The command lines in deploy/, read from those files and run as their supervisors would run
//! them: unprivileged, with no home or temporary folder to write in, and stopped by SIGTERM.

use std::fs;

use genitor_proto::limits::{RAW_DATASET_BYTES, RAW_FILE_BYTES};

use crate::host::{Host, listening};
use crate::job::Job;
use crate::support::{Folder, GENITOR, Process};

const DEPLOY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy");
pub(crate) const USER: &str = "10001";
pub(crate) const STORE: &str = "/var/lib/genitor";

fn read(file: &str) -> String {
    fs::read_to_string(format!("{DEPLOY}/{file}")).unwrap()
}

/// What follows `key` on the one line of a file that begins with it.
fn value(file: &str, key: &str) -> String {
    let text = read(file);
    let values: Vec<_> = text.lines().filter_map(|line| line.trim().strip_prefix(key)).collect();
    assert_eq!(values.len(), 1, "`{key}` in {file}");
    values[0].trim().to_owned()
}

/// A list that is written as JSON, as one line of words.
fn list(file: &str, key: &str) -> String {
    serde_json::from_str::<Vec<String>>(&value(file, key)).unwrap().join(" ")
}

/// A host with genitor installed, and a `volume` that belongs to the user.
pub(crate) fn machine<'a>(folder: &'a Folder, name: &str, volume: &str) -> Host<'a> {
    let host = Host::new(folder, name);
    host.shell(&format!(
        "for folder in /usr/local/bin /var /mnt; do mount -t tmpfs -o mode=755 none $folder; done
         touch /usr/local/bin/genitor
         mount --bind '{GENITOR}' /usr/local/bin/genitor
         install -d -o {USER} {volume}"
    ));
    host
}

pub(crate) fn start(host: &Host, command_line: &str) -> Process {
    let mut command = host.program("setpriv");
    command.args(["--reuid", USER, "--regid", USER, "--clear-groups", "--no-new-privs"]);
    command.args([
        "env",
        "--ignore-environment",
        "--chdir=/",
        "PATH=/usr/local/bin:/usr/bin",
        "TMPDIR=/mnt",
    ]);
    host.folder.start(command.args(command_line.split_whitespace()))
}

/// Trains a job that brings its program, and removes the original meanwhile.
pub(crate) fn train_shipped(head: &Host, place: &str) {
    let genes = "genes.n = { min = 0, max = 9, integer = true }";
    head.folder.write("own.toml", format!("objective = 'own'\ndirection = 'maximise'\n{genes}"));
    head.shell("mkdir own; echo 'echo $1' > own/bot; chmod +x own/bot");
    let mut train = head.command(&format!("train own.toml --ship own --detach {place}"));
    head.folder.start(train.args(["--command", "own/bot {n}"])).wait().ok();
    head.shell("rm -r own");
    assert_eq!(head.run(&format!("watch own --json {place}")).json()["test"]["mean"], 9.0);
}

/// Starts both command lines, gives the worker its join file at `join`, and trains a job.
fn train(head: &Host, coordinator: &str, node: &Host, worker: &str, join: &str) {
    head.connect(node, 0);
    let coordinator = listening(start(head, coordinator));
    head.shell(&format!("cp {STORE}/worker.join ."));
    node.shell(&format!("install -D -m 440 -g {USER} worker.join {join}"));
    let runs_shipped = worker.ends_with("--run-shipped");
    let worker = start(node, worker);
    worker.wait_for_log("joined");

    // A gRPC probe: an empty request in plain text, and the answer SERVING.
    let health = node.shell(
        "head -c 5 /dev/zero | curl --silent --noproxy '*' --http2-prior-knowledge \
         --header 'content-type: application/grpc' --data-binary @- \
         http://192.0.2.1:50051/grpc.health.v1.Health/Check",
    );
    assert_eq!(health.as_bytes(), [0, 0, 0, 0, 2, 8, 1]);

    // A client at the end of a forwarded port.
    head.shell(&format!(
        r#"sed 's|^url.*|url = "https://localhost:50051"|' {STORE}/client.join > client.join"#
    ));
    let job = Job { host: head, place: "--join client.join" };
    job.submit();
    job.progress();
    job.finish();
    if runs_shipped {
        train_shipped(head, "--join client.join");
    }
    for process in [worker, coordinator] {
        process.signal("TERM");
        process.wait().ok();
    }
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn the_kubernetes_command_lines_train_a_job() {
    let (coordinator, workers) = ("kubernetes/coordinator.yaml", "kubernetes/workers.yaml");
    for (file, volume) in [(coordinator, STORE), (workers, "/var/cache/genitor")] {
        assert_eq!(value(file, "runAsUser:"), USER);
        assert_eq!(value(file, "image:"), concat!("genitor:", env!("CARGO_PKG_VERSION")));
        assert!(!value(file, &format!("- {{ mountPath: {volume},")).contains("readOnly"));
    }
    let program = list("Dockerfile", "ENTRYPOINT");
    let [coordinator, worker] =
        [coordinator, workers].map(|file| format!("{program} {}", list(file, "args:")));
    let folder = Folder::new();
    let head = machine(&folder, "genitor-coordinator", STORE);
    let node = machine(&folder, "pod", "/var/cache/genitor");
    let worker = worker.replace("$(THREADS)", "2").replace("$(POD)", "pod") + " --run-shipped";
    train(&head, &coordinator, &node, &worker, "/run/genitor/worker.join");
}

#[test]
#[ignore = "reads the checkout: run .ci/system"]
fn the_stateful_set_has_a_headless_service_and_workers_dial_one_with_an_address() {
    let file = "kubernetes/coordinator.yaml";
    let text = read(file);
    let is_headless = |name: &str| {
        let head = format!("kind: Service\nmetadata:\n  name: {name}\n");
        let service = text.split("---\n").find(|document| document.contains(&head)).unwrap();
        service.contains("clusterIP: None")
    };
    assert!(is_headless(&value(file, "serviceName:")));
    // Join files carry this name, and a Service that has been made cannot become headless.
    assert!(list(file, "args:").contains("--advertise=genitor-coordinator "));
    assert!(!is_headless("genitor-coordinator"));
}

#[test]
#[ignore = "reads the checkout: run .ci/system"]
fn the_pods_disks_have_room_for_the_cache_and_the_largest_job() {
    let bytes = |gibibytes: &str| gibibytes.parse::<u64>().unwrap() << 30;
    let store = value("kubernetes/coordinator.yaml", "requests: { storage:");
    let store = bytes(store.strip_suffix("Gi }").unwrap());
    let [request, limit] = ["requests:", "limits:"].map(|key| {
        let resources = value("kubernetes/workers.yaml", key);
        bytes(resources.split_once("ephemeral-storage: ").unwrap().1.strip_suffix("Gi }").unwrap())
    });
    // The worker keeps this constant to itself.
    let cache = value("../worker/src/files/cache.rs", "const BYTES: u64 =");
    let cache = bytes(cache.strip_suffix(" << 30;").unwrap());

    assert!(store > RAW_DATASET_BYTES);
    assert!(request > cache + RAW_FILE_BYTES);
    assert!(limit > cache.max(RAW_DATASET_BYTES) + RAW_FILE_BYTES);
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn the_images_default_command_serves_a_worker() {
    assert_eq!(value("Dockerfile", "USER"), format!("{USER}:{USER}"));
    let program = list("Dockerfile", "ENTRYPOINT");
    let folder = Folder::new();
    let head = machine(&folder, "head", &value("Dockerfile", "VOLUME"));
    let node = machine(&folder, "node", "/var/cache/genitor");
    let coordinator = format!("{program} {}", list("Dockerfile", "CMD"));
    let worker = format!("{program} worker --join /run/worker.join");
    train(&head, &coordinator, &node, &worker, "/run/worker.join");
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn the_systemd_units_are_valid_and_their_command_lines_train_a_job() {
    let [coordinator, worker] =
        ["coordinator", "worker"].map(|role| format!("systemd/genitor-{role}.service"));
    let store = format!("/var/lib/{}", value(&coordinator, "StateDirectory="));
    let cache = format!("/var/cache/{}", value(&worker, "CacheDirectory="));
    let credential = value(&worker, "LoadCredential=");
    let folder = Folder::new();
    let (head, node) = (machine(&folder, "head", &store), machine(&folder, "node", &cache));

    // It only warns of a key that it does not know.
    let verified = head.try_shell(&format!("systemd-analyze verify '{DEPLOY}'/systemd/*"));
    assert!(!verified.stderr.contains("genitor"), "{}", verified.stderr);
    verified.ok();
    assert_eq!(value(&worker, "OOMPolicy="), "continue");
    // A name with a dash would put the slice inside another, away from the users'.
    let slice = value(&worker, "Slice=");
    assert!(!slice.contains('-') && value(&format!("systemd/{slice}"), "CPUWeight=") == "1");

    let [coordinator, worker] = [coordinator, worker].map(|unit| {
        value(&unit, "ExecStart=")
            .replace("${STATE_DIRECTORY}", &store)
            .replace("${CACHE_DIRECTORY}", &cache)
            .replace("${CREDENTIALS_DIRECTORY}", "/run/credentials")
    });
    let join = format!("/run/credentials/{}", credential.split_once(':').unwrap().0);
    train(&head, &coordinator, &node, &worker, &join);
}
