//! A coordinator and its workers on different hosts.

use crate::host::Host;
use crate::job::Job;
use crate::support::{Folder, wait_until};

const CLIENT: &str = "--join genitor-store/client.join";
const WORKER: &str = "worker --join genitor-store/worker.join --threads 1";

/// Drops what arrives at either end of a cable, so that neither sender is told.
fn cut(ends: [&Host; 2], cable: u8) {
    for host in ends {
        host.shell(&format!(
            "nft add table inet cut
             nft add chain inet cut arrivals '{{ type filter hook input priority 0; }}'
             nft add rule inet cut arrivals iifname cable{cable} drop"
        ));
    }
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_partition_that_heals_changes_nothing() {
    let folder = Folder::new();
    let [head, east, west] = ["head", "east", "west"].map(|name| Host::new(&folder, name));
    head.connect(&east, 0);
    head.connect(&west, 1);
    let coordinator = head.coordinator("--listen 0.0.0.0:50051 --worker-timeout 3");
    let workers = [(&east, "east"), (&west, "west")].map(|(host, name)| {
        let worker = host.spawn(&format!("{WORKER} --name {name}"));
        worker.wait_for_log("joined");
        worker
    });
    let job = Job { host: &head, place: CLIENT };
    job.submit();
    let mut watcher = east.spawn(&format!("watch job {CLIENT}"));
    watcher.wait_for_log("generation");
    job.progress();

    // One worker is cut off, and the other takes over its tasks.
    cut([&head, &east], 0);
    job.progress();
    // Then both are, until their leases have ended and they have noticed.
    cut([&head, &west], 1);
    for (worker, name) in workers.iter().zip(["east", "west"]) {
        coordinator.wait_for_log(&format!("a worker was lost worker=\"{name}\""));
        worker.wait_for_log("not connected; trying again");
    }
    assert!(job.run("status job").contains("waiting: no worker is connected"));

    job.run("pause job");
    for host in [&head, &east, &west] {
        host.shell("nft delete table inet cut");
    }
    wait_until("both workers are back", || {
        let listed = job.run("workers");
        listed.contains("east") && listed.contains("west")
    });
    job.run("resume job");
    job.progress();
    assert!(watcher.is_running(), "{}", watcher.stderr());
    job.finish();
    assert!(watcher.wait().ok().contains("finished"));
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_coordinator_moves_to_another_host_and_its_worker_follows_the_name() {
    let folder = Folder::new();
    let [old, new, node] = ["old", "new", "node"].map(|name| Host::new(&folder, name));
    old.connect(&new, 0);
    old.connect(&node, 1);
    new.connect(&node, 2);
    let point_at = |host: &Host, name: &str| {
        host.shell(&format!(
            "others=$(grep -v ' head$' /etc/hosts) address=$(getent hosts {name} | head -1)
             printf '%s\\n%s head\\n' \"$others\" \"${{address%% *}}\" > /etc/hosts"
        ))
    };
    point_at(&node, "old");
    point_at(&new, "old");
    let serve = "--listen 0.0.0.0:50051 --advertise head";
    let first = old.coordinator(serve);
    let _worker = node.spawn(WORKER);
    let job = Job { host: &node, place: CLIENT };
    job.submit();
    job.progress();

    new.run(&format!("backup moved {CLIENT}")).ok();
    drop(first);
    let _second = new.coordinator(&format!("{serve} --store moved"));
    point_at(&node, "new");
    job.progress();
    job.finish();
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn beyond_loopback_grpc_requires_tls_and_a_token_by_default() {
    let folder = Folder::new();
    let [head, node] = ["head", "node"].map(|name| Host::new(&folder, name));
    head.connect(&node, 0);
    let unasked = head.coordinator("");
    node.run("jobs --coordinator http://head:50051").fails(1, "Connection refused");
    drop(unasked);

    for (listen, url) in
        [("192.0.2.1", "https://192.0.2.1:50051\n"), ("0.0.0.0", "https://head:50051\n")]
    {
        let coordinator = head.coordinator(&format!("--listen {listen}:50051"));
        assert_eq!(coordinator.stdout(), url);
        let join = folder.read("genitor-store/client.join");
        let line = join.lines().find(|line| line.starts_with("token")).unwrap();
        folder.write("none.join", join.replace(line, ""));
        folder.write("wrong.join", join.replace(line, "token = 'guess'"));
        for (way, cause) in [
            ("--coordinator http://head:50051", "requires TLS"),
            ("--join none.join", "requires a token"),
            ("--join wrong.join", "the token is wrong"),
        ] {
            for command in ["jobs", "worker"] {
                node.run(&format!("{command} {way}")).fails(1, cause);
            }
        }
        assert_eq!(node.run(&format!("jobs {CLIENT}")).ok(), "There are no jobs.\n");
    }
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn beyond_loopback_http_requires_tls_and_a_token_by_default() {
    let folder = Folder::new();
    let [head, node] = ["head", "node"].map(|name| Host::new(&folder, name));
    head.connect(&node, 0);
    // In each of these the gRPC port is on loopback, so the HTTP port must secure itself.
    for command in ["coordinator", "train sphere --generations 1000000 --threads 1"] {
        let server = head.spawn(&format!("{command} --http 0.0.0.0:8080"));
        server.wait_for_log("https://");
        let status = |scheme: &str, role: &str| {
            let token = |role| folder.read(&format!("genitor-store/secrets/{role}-token"));
            let token = if role.is_empty() { String::new() } else { token(role) };
            folder.write("header", format!("Authorization: Bearer {token}"));
            node.shell(&format!(
                "curl --silent --show-error --noproxy '*' --cacert genitor-store/secrets/tls.pem \
                 --header @header --output page --write-out '%{{http_code}}' \
                 {scheme}://head:8080/metrics"
            ))
        };
        assert_eq!(status("http", ""), "400");
        assert_eq!(status("http", "client"), "400");
        assert_eq!(status("https", ""), "401");
        assert_eq!(status("https", "worker"), "401");
        assert_eq!(status("https", "client"), "200");
        assert_eq!(status("https", "read"), "200");
        assert!(folder.read("page").contains("genitor_threads"));
    }
}
