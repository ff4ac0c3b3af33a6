//! Debian's Prometheus, set up with the very lines in docs/clusters.md.

use crate::host::Host;
use crate::support::{Folder, wait_until};

/// The code block of this `language` that holds `text`.
fn documented(language: &str, text: &str) -> &'static str {
    let page = include_str!("../../../docs/clusters.md");
    let mut blocks = page.split("```").filter_map(|block| block.strip_prefix(language));
    blocks.find(|block| block.contains(text)).unwrap().trim()
}

/// Has Prometheus scrape a coordinator, after one with the `earlier` flags has made the store.
fn scrape(earlier: Option<&str>) {
    let folder = Folder::new();
    let [head, monitor] = ["head", "monitor"].map(|name| Host::new(&folder, name));
    head.connect(&monitor, 0);
    let old_join_file = earlier.map(|flags| {
        drop(head.coordinator(flags));
        folder.read("cluster/worker.join")
    });
    let command = documented("sh", "genitor coordinator --listen 0.0.0.0:50051 --http");
    let _coordinator = head.coordinator(command.strip_prefix("genitor coordinator").unwrap());
    folder
        .write("worker.join", old_join_file.unwrap_or_else(|| folder.read("cluster/worker.join")));

    let settings = format!("global: {{ scrape_interval: 1s }}\n{}", documented("yaml", "scrape"));
    folder.write("prometheus.yml", settings);
    monitor.shell(&format!(
        "echo 192.0.2.1 genitor.example >> monitor.hosts
         for folder in /etc/prometheus /var/lib/prometheus; do mount -t tmpfs none $folder; done
         install -m 644 prometheus.yml /etc/prometheus
         {}",
        documented("sh", "/etc/prometheus").replace("sudo ", "")
    ));
    let _worker = monitor.spawn("worker --join worker.join --threads 3");
    let user = ["--reuid=prometheus", "--regid=prometheus", "--clear-groups"];
    let mut prometheus = folder.start(monitor.program("setpriv").args(user).args([
        "env",
        "--chdir=/",
        "prometheus",
    ]));
    let ask = |what| {
        monitor
            .try_shell(&format!("curl --silent --noproxy '*' 127.0.0.1:9090/api/v1/{what}"))
            .stdout
    };
    wait_until("Prometheus has the figure", || {
        assert!(prometheus.is_running(), "{}", prometheus.stderr());
        let targets = ask("targets");
        assert!(!targets.contains(r#""health":"down""#), "{targets}");
        ask("query?query=genitor_threads").contains(r#","3"]"#)
    });

    let token = folder.read("cluster/secrets/read-token");
    folder.write("header", format!("Authorization: Bearer {token}"));
    monitor.shell(
        "curl --silent --fail --noproxy '*' --cacert /etc/prometheus/genitor.pem --header @header \
         https://genitor.example:8443/metrics | promtool check metrics",
    );
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn prometheus_scrapes_as_documented() {
    scrape(None);
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn prometheus_scrapes_a_store_whose_certificate_is_older_than_its_name() {
    scrape(Some("--listen 0.0.0.0:50051 --store cluster"));
}
