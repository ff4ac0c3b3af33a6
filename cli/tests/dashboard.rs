//! The HTTP port and `genitor report`. What the pages show is tested in `browser-tests/`.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

mod support;

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use serde_json::Value;
use support::{Folder, Process};

struct Dashboard(u16);

impl Dashboard {
    fn of(process: &Process) -> Self {
        process.wait_for_log("The dashboard is at");
        let log = process.stderr();
        let address = log.split("://").nth(1).unwrap().split('/').next().unwrap();
        Self(address.rsplit(':').next().unwrap().parse().unwrap())
    }

    /// A reply's status and body. HTTP/1.0 keeps the body in one piece.
    fn ask(&self, request: &str, host: &str) -> (u16, String) {
        let (mut stream, mut reply) =
            (TcpStream::connect((Ipv4Addr::LOCALHOST, self.0)).unwrap(), String::new());
        stream.write_all(format!("{request} HTTP/1.0\r\nHost: {host}\r\n\r\n").as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.ask(&format!("GET {path}"), "localhost")
    }

    fn first_job(&self) -> String {
        let cluster: Value = serde_json::from_str(&self.get("/api/cluster").1).unwrap();
        format!("/api/jobs/{}", cluster["jobs"][0]["id"].as_str().unwrap())
    }
}

#[test]
fn downloads_are_what_the_commands_print() {
    let folder = Folder::new();
    folder.run("train sphere --set noise=1 --population 4 --games 1 --generations 130").ok();
    let (coordinator, _) = folder.coordinator("--http 0");
    let dashboard = Dashboard::of(&coordinator);
    let job = dashboard.first_job();
    for (file, command) in [
        ("weights.json", "export sphere"),
        ("weights.toml", "export sphere --format toml"),
        ("weights.hpp", "export sphere --format cpp"),
        ("history.csv", "history sphere --csv"),
        ("report.html", "report sphere"),
    ] {
        assert_eq!(dashboard.get(&format!("{job}/files/{file}")), (200, folder.run(command).ok()));
    }
    assert_eq!(folder.run("history sphere --csv").ok().lines().count(), 131);
    folder.run("report spere").fails(2, "sphere");
}

#[test]
fn it_is_read_only_and_answers_only_to_loopback_names() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("--http 0");
    folder.run(&format!("train sphere --detach --coordinator {url}")).ok();
    let dashboard = Dashboard::of(&coordinator);
    let job = dashboard.first_job();
    let most = u64::MAX;
    for (path, status) in [
        ("/", 200),
        (&job, 200),
        (&format!("{job}/history/{most}/{most}/0"), 200),
        (&format!("{job}/explanation"), 200),
        (&format!("{job}/history/x/1/0"), 400),
        (&format!("{job}/files/history.csv"), 200),
        (&format!("{job}/files/report.html"), 200),
        (&format!("{job}/files/weights.json"), 404),
        ("/api/jobs/7", 404),
        ("/api/jobs/7/explanation", 404),
        ("/secrets/client-token", 404),
    ] {
        assert_eq!(dashboard.get(path).0, status, "{path}");
        assert_eq!(dashboard.ask(&format!("GET {path}"), "rebound.invalid").0, 403, "{path}");
    }
    assert_eq!(dashboard.ask(&format!("DELETE {job}"), "localhost").0, 405);
}

#[test]
fn metrics_give_a_jobs_budget_threads_and_gain() {
    let folder = Folder::new();
    folder.write("job.toml", "problem = 'sphere'\nsettings.dimensions = 1\ngenes.x1.start = 3");
    let trained = folder.run("train job.toml --evaluations 60 --json").json();
    let (coordinator, _) = folder.coordinator("--http 0");
    let (_, metrics) = Dashboard::of(&coordinator).get("/metrics");
    let figure = |family: &str| {
        let start = format!("genitor_job_{family}{{name=\"job\"}} ");
        metrics.lines().find_map(|line| line.strip_prefix(&start)?.parse::<f64>().ok())
    };
    let gain = trained["gain"]["mean"].as_f64().unwrap();
    let families = ["budget", "threads", "failed_children", "gain", "busy_ratio"];
    assert_eq!(families.map(figure), [Some(60.0), Some(0.0), Some(0.0), Some(gain), None]);
}

#[test]
fn on_another_address_it_refuses_plain_text() {
    let folder = Folder::new();
    let (coordinator, _) = folder.coordinator("--http 0.0.0.0:0");
    coordinator.wait_for_log("the password is in genitor-store/secrets/read-token");
    let refusal = (400, "this port requires TLS: use https\n".to_owned());
    assert_eq!(Dashboard::of(&coordinator).get("/api/cluster"), refusal);
}
