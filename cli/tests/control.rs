//! The coordinator's calls, as any gRPC client makes them.
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

mod support;

use genitor_proto::control_client::ControlClient;
use genitor_proto::work_client::WorkClient;
use genitor_proto::{
    Access, Chunk, Connection, Ending, File, FileList, JobName, JobSpec, JobStatus, ResumeRequest,
    SubmitRequest, Trial, limits,
};
use support::{Folder, Process};
use tokio_stream::StreamExt;
use tonic::{Code, Status};

/// A coordinator with one worker.
struct Cluster {
    folder: Folder,
    processes: Vec<Process>,
    url: String,
}

impl Cluster {
    fn new() -> Self {
        let mut cluster = Self { folder: Folder::new(), processes: Vec::new(), url: String::new() };
        cluster.restart();
        cluster
    }

    /// Kills both, and starts others on the same store.
    fn restart(&mut self) {
        self.processes.clear();
        let (coordinator, url) = self.folder.coordinator("");
        let worker = self.folder.spawn(&format!("worker --threads 1 --coordinator {url}"));
        (self.processes, self.url) = (vec![coordinator, worker], url);
    }

    fn connection(&self) -> Connection {
        Access::new(&self.url, None, None).unwrap().connection()
    }

    fn client(&self) -> ControlClient<Connection> {
        ControlClient::new(self.connection())
    }

    fn train(&self, name: &str, flags: &str) {
        let job = format!("train sphere --population 8 --name {name} {flags}");
        self.folder.run(&format!("{job} --coordinator {}", self.url)).ok();
    }

    async fn submit(&self, spec: &JobSpec, restart: bool) -> Result<JobStatus, Status> {
        let request = SubmitRequest { spec: Some(spec.clone()), restart, ..Default::default() };
        Ok(self.client().submit(request).await?.into_inner())
    }

    async fn ended(&self, job: &str) -> JobStatus {
        let statuses = self.client().watch(named(job)).await.unwrap().into_inner();
        statuses.collect::<Result<Vec<_>, _>>().await.unwrap().pop().unwrap()
    }

    async fn trials(&self, job: &str) -> Result<Vec<Trial>, Status> {
        self.client().trials(named(job)).await?.into_inner().collect().await
    }

    async fn missing(&self, file: &File) -> Vec<File> {
        let asked = FileList { files: vec![file.clone()] };
        self.client().missing(asked).await.unwrap().into_inner().files
    }

    async fn download(&self, file: &File) -> Result<Vec<u8>, Status> {
        let chunks = WorkClient::new(self.connection()).download(file.clone()).await?;
        let chunks: Vec<Chunk> = chunks.into_inner().collect::<Result<_, _>>().await?;
        Ok(chunks.into_iter().map(|chunk| chunk.data).collect::<Vec<_>>().concat())
    }
}

fn named(name: &str) -> JobName {
    JobName { name: name.to_owned() }
}

#[tokio::test]
async fn every_child_is_stored_once_through_crashes_and_goes_with_its_job() {
    let mut cluster = Cluster::new();
    cluster.train("broken", "--generations 1000000 --detach");
    let mut reached = 0;
    for _ in 0..3 {
        reached = cluster.folder.wait_for_generation("broken", reached + 20);
        cluster.restart();
    }
    let last = cluster.client().pause(named("broken")).await.unwrap().get_ref().generations() + 2;
    for name in ["broken", "whole"] {
        cluster.train(name, &format!("--generations {last}"));
    }
    let trials = cluster.trials("broken").await.unwrap();
    assert!(trials.iter().map(|trial| trial.number).eq(1..=8 * last));
    let unnamed = |trials: Vec<Trial>| trials.into_iter().map(|trial| Trial { worker: 0, ..trial });
    assert!(unnamed(trials).eq(unnamed(cluster.trials("whole").await.unwrap())));
    let explanation = cluster.client().explain(named("whole")).await.unwrap().into_inner();
    assert!(explanation.trials > 0);

    cluster.client().delete(named("broken")).await.unwrap();
    assert_eq!(cluster.trials("broken").await.unwrap_err().code(), Code::NotFound);
    let [kept] = &cluster.folder.list("genitor-store/db/trials")[..] else { panic!() };
    cluster.folder.write(&format!("genitor-store/db/trials/{kept}"), "rot");
    assert_eq!(cluster.trials("whole").await.unwrap_err().code(), Code::DataLoss);
}

#[tokio::test]
async fn a_finished_job_keeps_its_status_over_a_restart_and_can_be_started_afresh() {
    let mut cluster = Cluster::new();
    cluster.train("job", "--generations 6");
    let finished = cluster.ended("job").await;
    cluster.restart();
    assert_eq!(cluster.ended("job").await, finished);
    assert_eq!(cluster.submit(finished.job(), false).await.unwrap(), finished);

    let mut shorter = finished.job().clone();
    shorter.limits.as_mut().unwrap().generations = 2;
    assert_eq!(cluster.submit(&shorter, false).await.unwrap_err().code(), Code::FailedPrecondition);
    let other = JobSpec { seed: 9, ..shorter.clone() };
    assert_eq!(cluster.submit(&other, true).await.unwrap_err().code(), Code::AlreadyExists);
    assert_eq!(cluster.submit(&shorter, true).await.unwrap().generations(), 0);
    assert_eq!(cluster.ended("job").await.generations(), 2);
    assert_eq!(cluster.trials("job").await.unwrap().len(), 16);
}

#[tokio::test]
async fn a_larger_budget_extends_a_job_and_one_that_is_already_spent_is_refused() {
    let cluster = Cluster::new();
    cluster.train("job", "--generations 6");
    let spent = cluster.ended("job").await.evaluations;
    let resume = async |evaluations| {
        let request = ResumeRequest { name: "job".to_owned(), generations: None, evaluations };
        cluster.client().resume(request).await
    };
    let refusal = resume(Some(spent - 1)).await.unwrap_err();
    assert!(refusal.message().contains(&format!("already spent {spent} evaluations")), "{refusal}");
    resume(Some(spent + 200)).await.unwrap();
    let extended = cluster.ended("job").await;
    assert_eq!(extended.ending(), Ending::Evaluations);
    assert!((spent + 100..=spent + 200).contains(&extended.evaluations));
    assert!(resume(None).await.unwrap_err().message().ends_with("a higher --evaluations"));
}

#[tokio::test]
async fn a_raw_file_may_be_larger_than_text_and_is_sent_again_only_if_damaged() {
    let cluster = Cluster::new();
    let content = vec![0xfe; limits::FILE_BYTES + 1];
    let hash = genitor_datasets::content_hash(&content);
    let file = File { hash, name: "large.xz".to_owned(), raw: true };
    assert_eq!(cluster.missing(&file).await, std::slice::from_ref(&file));
    let chunks: Vec<_> =
        content.chunks(limits::CHUNK_BYTES).map(|data| Chunk { data: data.to_vec() }).collect();
    let stored = cluster.client().upload(tokio_stream::iter(chunks)).await.unwrap();
    assert_eq!(stored.get_ref().hash, file.hash);
    assert!(cluster.missing(&file).await.is_empty());
    assert!(cluster.download(&file).await.unwrap() == content);

    cluster.train("job", "--generations 1");
    let mut spec = JobSpec { name: "text".to_owned(), ..cluster.ended("job").await.job().clone() };
    spec.training.as_mut().unwrap().files = vec![File { raw: false, ..file.clone() }];
    let refusal = cluster.submit(&spec, false).await.unwrap_err();
    assert!(refusal.message().starts_with("large.xz is over"), "{refusal}");

    cluster.folder.write(&format!("genitor-store/files/{}", file.hash), "rot");
    assert_eq!(cluster.download(&file).await.unwrap_err().code(), Code::DataLoss);
    assert_eq!(cluster.missing(&file).await, [file]);
}

#[tokio::test]
async fn a_worker_whose_player_differs_is_passed_over_and_a_job_without_the_digest_is_played() {
    let cluster = Cluster::new();
    cluster.train("job", "--generations 2");
    let finished = cluster.ended("job").await;
    let with_answer = |name: &str, player_answer| {
        let mut spec = JobSpec { name: name.to_owned(), ..finished.job().clone() };
        spec.problem.as_mut().unwrap().player_answer = player_answer;
        spec
    };
    let known = finished.job().problem.as_ref().unwrap().player_answer.unwrap();
    cluster.submit(&with_answer("other", Some(known ^ 1)), false).await.unwrap();
    let status = || cluster.folder.run("status other --json").json();
    support::wait_until("the worker is passed over", || {
        status()["detail"].as_str().unwrap().contains("known-answer check for the job's player")
    });
    assert!(status()["state"] == "waiting" && status()["evaluations"] == 0, "{}", status());

    cluster.submit(&with_answer("older", None), false).await.unwrap();
    assert_eq!(cluster.ended("older").await.champion, finished.champion);
}
