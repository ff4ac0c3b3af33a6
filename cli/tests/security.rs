//! Who gets in, and what those who do not are told.

mod support;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::ops::Range;
use std::os::unix::fs::PermissionsExt;

use genitor_proto::control_client::ControlClient;
use genitor_proto::{Empty, PROTOCOL_HEADER, SubmitRequest};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair, date_time_ymd};
use support::Folder;
use tonic::transport::Channel;
use tonic::{Code, Request};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
use tonic_reflection::pb::v1 as reflection;

const CLIENT: &str = "--join genitor-store/client.join";
const WORKER: &str = "--join genitor-store/worker.join";
const OWN: &str = "--tls-cert both.pem --tls-key both.pem";
const CURRENT: Range<i32> = 2000..3000;

/// A copy of a join file with one line replaced.
fn with_line(join: &str, key: &str, line: &str) -> String {
    join.lines()
        .map(|old| if old.starts_with(key) { line } else { old })
        .collect::<Vec<_>>()
        .join("\n")
}

fn plain(url: &str) -> Channel {
    Channel::from_shared(url.replace("https", "http")).expect("a URL").connect_lazy()
}

#[test]
fn join_files_are_private_and_outlive_a_restart_and_no_secret_is_logged() {
    let folder = Folder::new();
    let start = |listen: &str| {
        let process = folder.start(
            folder.command("coordinator --secure --listen").arg(listen).env("GENITOR_LOG", "trace"),
        );
        process.wait_for_log("listening");
        process
    };
    let first = start("127.0.0.1:0");
    let (url, old) = (first.stdout(), folder.read("genitor-store/worker.join"));
    drop(first);
    let coordinator = start(url.trim().trim_start_matches("https://"));
    assert_eq!(folder.read("genitor-store/worker.join"), old);

    let worker =
        folder.start(folder.command(&format!("worker {WORKER}")).env("GENITOR_LOG", "trace"));
    let trained = folder.run(&format!("train sphere --generations 3 {CLIENT}"));
    assert_eq!(folder.run("status sphere --json").json()["state"], "finished");
    let logs = format!("{trained:?}{}{}", coordinator.stderr(), worker.stderr());
    for name in [
        "client.join",
        "worker.join",
        "local.join",
        "secrets/tls.pem",
        "secrets/client-token",
        "secrets/worker-token",
        "secrets/read-token",
    ] {
        let name = format!("genitor-store/{name}");
        assert_eq!(folder.path(&name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert!(!logs.contains(&folder.read(&name)));
    }
    assert!(
        !old.contains("PRIVATE")
            && !old.contains(&folder.read("genitor-store/secrets/client-token"))
    );
}

#[test]
fn each_wrong_way_in_is_refused_with_its_cause() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("--secure");
    let (_impostor, _) = folder.coordinator("--secure --store other");
    let (_open, open) = folder.coordinator("--store open");
    let join = folder.read("genitor-store/client.join");
    folder.write("wrong.join", with_line(&join, "token", "token = 'guess'"));
    folder.write("none.join", with_line(&join, "token", ""));
    folder.write(
        "impostor.join",
        with_line(&folder.read("other/client.join"), "url", &format!("url = '{url}'")),
    );
    folder.write(
        "open.join",
        with_line(&join, "url", &format!("url = '{}'", open.replace("http", "https"))),
    );
    let plain_text = format!("--coordinator {}", url.replace("https", "http"));
    for (way, cause) in [
        ("--join wrong.join", "the token is wrong"),
        ("--join none.join", "requires a token, and none was sent"),
        (&plain_text, "requires TLS, and the connection is plain text"),
        ("--join impostor.join", "its certificate is not the one in the join file"),
        ("--join open.join", "it does not speak TLS"),
    ] {
        for command in ["jobs", "worker"] {
            folder.run(&format!("{command} {way}")).fails(1, cause);
        }
    }
    coordinator.wait_for_log("the token is wrong");
    folder.run(&format!("jobs --coordinator {url}")).fails(2, "use its join file");
    for command in ["train sphere", "cancel job", "delete job", "pause job", "export job"] {
        folder
            .run(&format!("{command} {WORKER}"))
            .fails(1, "a worker's token cannot see or change jobs");
    }
}

type Issuer = CertifiedIssuer<'static, KeyPair>;

fn valid_in(years: Range<i32>, hosts: &[String]) -> CertificateParams {
    let mut fields = CertificateParams::new(hosts).expect("names");
    fields.not_before = date_time_ymd(years.start, 1, 1);
    fields.not_after = date_time_ymd(years.end, 1, 1);
    fields
}

fn issuer(name: &str, years: Range<i32>) -> Issuer {
    let mut fields = valid_in(years, &[]);
    fields.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    fields.distinguished_name.push(rcgen::DnType::CommonName, name);
    CertifiedIssuer::self_signed(fields, KeyPair::generate().expect("a key")).expect("an issuer")
}

/// A certificate for `host` that is valid in these `years`, followed by its key.
fn certificate(issuer: &Issuer, host: &str, years: Range<i32>) -> String {
    let key = KeyPair::generate().expect("a key");
    let fields = valid_in(years, &[host.to_owned()]);
    fields.signed_by(&key, issuer).expect("a certificate").pem() + &key.serialize_pem()
}

#[test]
fn users_may_bring_a_certificate_and_renew_it_under_its_issuer() {
    let (folder, issuer) = (Folder::new(), issuer("issuer", CURRENT));
    folder.write("ca.pem", issuer.pem() + &issuer.key().serialize_pem());
    let renew = || {
        folder.write("both.pem", certificate(&issuer, "127.0.0.1", CURRENT));
        folder.coordinator(&format!("{OWN} --tls-ca ca.pem --http 0"))
    };
    drop(renew());
    let old = folder.read("genitor-store/client.join");
    assert!(
        !(old.clone() + &folder.read("genitor-store/secrets/certificate.pem")).contains("PRIVATE")
    );
    let (coordinator, url) = renew();
    folder.write("old.join", with_line(&old, "url", &format!("url = '{url}'")));
    assert_eq!(folder.run("jobs --join old.join").ok(), "There are no jobs.\n");
    assert!(!coordinator.stderr().contains("warning"));
}

#[test]
fn a_certificate_that_workers_would_refuse_is_refused_at_start_up() {
    let (folder, issuer, stranger) =
        (Folder::new(), issuer("issuer", CURRENT), issuer("stranger", CURRENT));
    let sound = certificate(&issuer, "127.0.0.1", CURRENT);
    let others_key = stranger.key().serialize_pem();
    for (both, ca, cause) in [
        (
            certificate(&issuer, "a.example", CURRENT),
            issuer.pem(),
            "127.0.0.1 (its alternative names: a.example)",
        ),
        (certificate(&issuer, "127.0.0.1", 2000..2001), issuer.pem(), "has expired"),
        (certificate(&issuer, "127.0.0.1", 3000..3001), issuer.pem(), "is not valid yet"),
        (sound.clone(), stranger.pem(), "nor issued by it"),
        (sound.clone(), others_key.clone(), "the issuer's file: it holds no certificate"),
        (others_key.clone() + &sound, issuer.pem(), "the key: it does not match"),
        (issuer.pem() + &sound, issuer.pem(), "the key: it does not match"),
        (issuer.pem(), issuer.pem(), "the key's file: it holds no"),
    ] {
        folder.write("both.pem", both);
        folder.write("ca.pem", ca);
        folder
            .run(&format!("coordinator --listen 127.0.0.1:0 {OWN} --tls-ca ca.pem"))
            .fails(2, cause);
    }
    assert!(!folder.path("genitor-store").exists());
}

#[test]
fn an_expired_certificate_is_called_expired_on_both_sides() {
    let (folder, issuer) = (Folder::new(), issuer("issuer", 2000..2002));
    folder.write("ca.pem", issuer.pem());
    folder.write("both.pem", certificate(&issuer, "127.0.0.1", CURRENT));
    let (first, _) = folder.coordinator(&format!("{OWN} --tls-ca ca.pem"));
    first.wait_for_log("warning: the issuer's certificate has expired");
    drop(first);
    let old = folder.read("genitor-store/client.join");
    folder.write("both.pem", certificate(&issuer, "127.0.0.1", 2000..2001));
    let (coordinator, url) = folder.coordinator(OWN);
    coordinator.wait_for_log("warning: the certificate has expired");
    coordinator.wait_for_log("the join files from before no longer work");
    folder.write("old.join", with_line(&old, "url", &format!("url = '{url}'")));
    for command in ["jobs", "worker"] {
        folder.run(&format!("{command} --join old.join")).fails(1, "its certificate has expired");
    }
    folder.run(&format!("jobs {CLIENT}")).ok();
}

#[test]
fn the_read_only_token_opens_no_call_and_is_in_no_join_file() {
    let folder = Folder::new();
    drop(folder.coordinator("--secure"));
    // A store from before there was one gets it, and keeps the others.
    let client = folder.read("genitor-store/secrets/client-token");
    std::fs::remove_file(folder.path("genitor-store/secrets/read-token")).unwrap();
    let (_coordinator, _) = folder.coordinator("--secure");
    let (join, token) =
        (folder.read("genitor-store/client.join"), folder.read("genitor-store/secrets/read-token"));
    assert!(join.contains(&client) && !join.contains(&token));
    folder.write("read.join", join.replace(&client, &token));
    for command in ["train sphere", "delete job", "jobs", "worker", "evaluate pipes", "slurm"] {
        folder
            .run(&format!("{command} --join read.join"))
            .fails(1, "the read-only token is for the dashboard");
    }
}

#[test]
fn every_command_waits_for_a_join_file_that_is_missing_or_half_written() {
    let folder = Folder::new();
    let commands = [
        "worker",
        "jobs",
        "train sphere --generations 2",
        "evaluate pipes --games 1",
        "slurm --dry-run",
    ];
    let (_coordinator, _) = folder.coordinator("--secure");
    let whole = folder.read("genitor-store/client.join");
    folder.write("half.join", &whole[..whole.len() / 2]);
    let start = |file| commands.map(|command| folder.spawn(&format!("{command} --join {file}")));
    let waiting =
        [(start("late/a.join"), "is not there yet"), (start("half.join"), "is not whole yet")];
    for (processes, state) in &waiting {
        processes.iter().for_each(|process| process.wait_for_log(state));
    }
    ["late/a.join", "half.join"].iter().for_each(|file| folder.write(file, &whole));
    for ([worker, clients @ ..], _) in waiting.into_iter().rev() {
        clients.into_iter().for_each(|client| drop(client.wait().ok()));
        worker.wait_for_log("joined");
    }
    folder.run("worker --join never.join --idle-exit 0.1").fails(2, "never.join: No such file");
}

#[tokio::test]
async fn another_protocol_version_is_refused_and_both_sides_say_why() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("");
    let mut request = Request::new(Empty {});
    request.metadata_mut().insert(PROTOCOL_HEADER, 2.into());
    let refusal = ControlClient::new(plain(&url)).list_jobs(request).await.unwrap_err();
    let cause = "speaks protocol version 1 and the caller version 2";
    assert!(
        refusal.message().contains(cause) && !genitor_proto::is_transient(&refusal),
        "{refusal}"
    );
    coordinator.wait_for_log(cause);
}

#[tokio::test]
async fn malformed_and_oversized_requests_are_refused() {
    let folder = Folder::new();
    let (_coordinator, url) = folder.coordinator("");
    let mut client = ControlClient::new(plain(&url));
    assert_eq!(
        client.submit(SubmitRequest::default()).await.unwrap_err().code(),
        Code::InvalidArgument
    );
    let oversized = tokio_stream::once(genitor_proto::Chunk { data: vec![1; 5 << 20] });
    assert_eq!(client.upload(oversized).await.unwrap_err().code(), Code::OutOfRange);
    let mut work = genitor_proto::work_client::WorkClient::new(plain(&url));
    let outside =
        genitor_proto::File { raw: false, hash: "../manifest".to_owned(), name: "x".to_owned() };
    assert_eq!(work.download(outside).await.unwrap_err().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn a_workers_token_gets_only_the_files_of_the_jobs_that_it_plays() {
    let folder = Folder::new();
    let (_coordinator, _) = folder.coordinator("--secure");
    folder.write(
        "job.toml",
        "objective = 'o'\ndirection = 'minimise'\ngenes.x = { min = 0, max = 1 }",
    );
    ["1", "2", "3"].iter().for_each(|name| folder.write(&format!("files/{name}"), name));
    let mut worker = folder.command(&format!("worker {WORKER} --command"));
    let _worker = folder.start(worker.arg("o=cat {file} > seen; sleep 1000"));
    folder.run(&format!("train job.toml --files files --evaluations 30 --detach {CLIENT}")).ok();
    support::wait_until("it plays", || {
        folder.path("seen").metadata().is_ok_and(|seen| seen.len() > 0)
    });
    let hash = genitor_datasets::content_hash(folder.read("seen").as_bytes());
    for (join, refusal) in [("worker", Some(Code::PermissionDenied)), ("client", None)] {
        let join = folder.path(&format!("genitor-store/{join}.join"));
        let connection = genitor_worker::read_join_file(&join).unwrap().connection();
        let file = genitor_proto::File { raw: false, hash: hash.clone(), name: "x".to_owned() };
        let download = genitor_proto::work_client::WorkClient::new(connection).download(file).await;
        assert_eq!(download.err().map(|status| status.code()), refusal);
    }
}

#[test]
fn a_stores_database_is_private_even_if_an_older_release_made_it() {
    let folder = Folder::new();
    let shared = || {
        let mut find = folder.program("find");
        folder.start(find.args(["genitor-store/db", "-perm", "/077"])).wait().ok()
    };
    folder.run("train sphere --generations 2").ok();
    assert_eq!(shared(), "");
    folder.start(folder.program("chmod").args(["-R", "a+rX", "genitor-store/db"])).wait().ok();
    folder.run("jobs").ok();
    assert_eq!(shared(), "");
}

#[tokio::test]
async fn health_needs_no_credential_and_reflection_lists_the_services() {
    let folder = Folder::new();
    let (_secure, url) = folder.coordinator("--secure");
    let health = HealthClient::new(plain(&url)).check(HealthCheckRequest::default()).await.unwrap();
    assert_eq!(health.get_ref().status(), ServingStatus::Serving);

    let (_open, url) = folder.coordinator("--store open");
    let list = reflection::server_reflection_request::MessageRequest::ListServices(String::new());
    let request =
        reflection::ServerReflectionRequest { message_request: Some(list), ..Default::default() };
    let mut client = reflection::server_reflection_client::ServerReflectionClient::new(plain(&url));
    let mut answers =
        client.server_reflection_info(tokio_stream::once(request)).await.unwrap().into_inner();
    let services = format!("{:?}", answers.message().await.unwrap());
    assert!(
        services.contains("genitor.v1.Control") && services.contains("genitor.v1.Work"),
        "{services}"
    );
}

#[test]
fn a_worker_does_not_take_another_server_for_a_coordinator() {
    let folder = Folder::new();
    let (coordinator, _) = folder.coordinator("--http 0");
    let log = coordinator.stderr();
    let address = log.split("http://").nth(1).unwrap().split('/').next().unwrap();
    let worker = folder.spawn(&format!("worker --coordinator {address}"));
    worker.wait_for_log("not connected");
    assert!(!worker.stderr().contains("joined"), "{}", worker.stderr());
}

#[test]
fn metrics_are_served_to_loopback_names_only() {
    let folder = Folder::new();
    let (coordinator, url) = folder.coordinator("--http 0");
    let _worker = folder.spawn(&format!("worker --coordinator {url} --threads 3"));
    let trained = folder
        .run(&format!("train sphere --generations 4 --name a\"b --json --coordinator {url}"))
        .json();
    let log = coordinator.stderr();
    let address = log.split("http://").nth(1).unwrap().split('/').next().unwrap();
    let get = |host: &str| {
        let (mut stream, mut page) = (TcpStream::connect(address).unwrap(), String::new());
        write!(stream, "GET /metrics HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n")
            .unwrap();
        stream.read_to_string(&mut page).unwrap();
        page
    };
    let (page, tasks) = (
        get(address),
        format!("genitor_job_evaluations{{name=\"a\\\"b\"}} {}", trained["evaluations"]),
    );
    for line in ["genitor_threads 3", "# TYPE genitor_tasks_total counter", &tasks] {
        assert!(page.lines().any(|found| found == line), "no {line} in {page}");
    }
    assert!(get("rebound.invalid").starts_with("HTTP/1.1 403"));
}
