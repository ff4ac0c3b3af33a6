//! What happens to a job while its study is away.

use super::*;

#[test]
fn a_commit_holds_the_job_as_it_was_lent_and_the_next_holds_what_came_meanwhile() {
    let mut bench = Bench::new();
    let job = bench.submit(&JobSpec { window: 16, ..spec(2, 1, 3) });
    bench.join("worker", 2);
    let before = bench.status(job);
    let unsaved = bench.cluster.take_changes();
    // Every task that it had asked for is played, and it can ask for no more.
    bench.play_out();
    assert_eq!(bench.cluster.counters().tasks, 16);
    assert_eq!(bench.status(job).evaluations, before.evaluations);

    let (mut changes, loans) = unsaved.save();
    let state = changes.jobs.remove(0).1.state;
    assert_eq!(
        genitor_study::open(before.job(), Some(&state), Arrays::default()).unwrap().ask().len(),
        16
    );
    bench.loans = loans;
    bench.end_loans();
    assert!(bench.cluster.jobs[&job].dirty);
    bench.play_out();
    bench.assert_undisturbed(job);
}

#[test]
fn a_job_that_is_deleted_while_it_is_away_stays_deleted() {
    let mut bench = Bench::new();
    let job = bench.submit(&spec(2, 1, 3));
    bench.loans = bench.cluster.take_changes().save().1;
    bench.step(|cluster, now| cluster.delete(job, now));
    bench.end_loans();
    assert!(bench.cluster.job_ids().is_empty());
    assert_eq!(bench.cluster.take_changes().save().0.deleted, [job]);
}

#[test]
fn time_away_counts_towards_a_limit_only_while_workers_wait() {
    let mut bench = Bench::new();
    bench.now = Time::from_secs(50);
    let job = bench
        .cluster
        .submit(spec(130, 1, 3), &Arrays::default(), Manner::default(), bench.now)
        .unwrap();
    bench.loans.extend(bench.cluster.lend_behind());
    bench.wait(7.0, &[]);
    bench.join("worker", 2);
    bench.now += Duration::from_secs(3);
    assert!(bench.leases.is_empty());
    bench.end_loans();
    assert_eq!((bench.status(job).seconds, bench.leases.len()), (3.0, 2));
}
