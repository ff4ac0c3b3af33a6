//! Jobs that are meant for one worker.

use super::*;

fn join(bench: &mut Bench, name: &str) -> WorkerId {
    bench.join_as(Hello { reserved: true, ..hello(name, REVISION) })
}

fn submit(bench: &mut Bench, name: &str, worker: &str) -> Result<JobId, tonic::Status> {
    let spec = JobSpec { name: name.to_owned(), ..objective(OnFailure::Stop) };
    bench.step(|cluster, now| {
        cluster.submit(spec, &Arrays::default(), Manner { worker, ..Manner::default() }, now)
    })
}

#[test]
fn a_reserved_worker_plays_no_job_or_survey_of_another_and_any_other_worker_does() {
    let mut bench = Bench::new();
    let [first, second] = ["first", "second"].map(|name| join(&mut bench, name));
    let job = submit(&mut bench, "job", "second").unwrap();
    let request = survey(objective(OnFailure::Stop).problem, 5);
    let request = SurveyRequest { worker: "second".to_owned(), ..request };
    bench.step(|cluster, now| cluster.survey(request, &Arrays::default(), now)).unwrap();
    join(&mut bench, "third");
    bench.step(|cluster, now| cluster.halt(job, JobState::Paused, now)).unwrap();
    bench.step(|cluster, now| cluster.resume(job, Extension::default(), now)).unwrap();
    assert!(bench.leases.iter().all(|(worker, _)| *worker == second));
    bench.join_as(hello("anyone", REVISION));
    assert_eq!(bench.status(job).workers, 2);
    bench.play_while(|worker| worker != first);
    bench.assert_undisturbed(job);
}

#[test]
fn a_job_runs_while_its_worker_is_there_and_only_then_is_kept_from_others() {
    let mut bench = Bench::new();
    let [mut first, second] = ["first", "second"].map(|name| join(&mut bench, name));
    let job = submit(&mut bench, "job", "first").unwrap();
    for returns in [true, false] {
        let refusal = submit(&mut bench, "job", "second").unwrap_err();
        assert!(refusal.message().starts_with("job `job` is in use"), "{refusal}");
        bench.step(|cluster, now| cluster.on_departure(first, false, now));
        assert!(bench.status(job).detail.starts_with("nothing is running it"));
        if returns {
            first = join(&mut bench, "first");
            assert_eq!(bench.status(job).state(), JobState::Running);
        }
    }
    assert_eq!(submit(&mut bench, "job", "second").unwrap(), job);
    bench.play_while(|worker| worker == second);
    bench.assert_undisturbed(job);
}
