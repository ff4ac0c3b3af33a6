//! How long a job has left.

use genitor_proto::JobStatus;

/// The seconds until its nearest limit, if it goes on at so many tasks a second.
pub(super) fn seconds_left(status: &JobStatus, rate: f64) -> Option<f64> {
    let (limits, played) = (status.limits(), status.games_played() as f64);
    let each_generation =
        status.latest.as_ref().map(|latest| latest.evaluations as f64 / latest.number as f64);
    let games = [
        limits.evaluations.map(|budget| budget as f64),
        status.generation_limit().zip(each_generation).map(|(last, each)| last as f64 * each),
    ];
    let by_games = games.into_iter().flatten().map(|all| (all - played) / rate);
    let by_time = limits.seconds.map(|limit| limit - status.seconds);
    // Past a limit comes the finale, whose length no limit tells.
    by_games
        .chain(by_time)
        .filter(|left| left.is_finite())
        .reduce(f64::min)
        .filter(|left| *left > 0.0)
}

#[cfg(test)]
mod tests {
    use genitor_proto::{Generation, JobSpec, Limits};

    use super::*;

    #[test]
    fn it_follows_the_nearest_limit_at_the_present_rate_and_is_never_a_false_zero() {
        let left = |generations, seconds, rate| {
            let limits =
                Limits { generations, evaluations: Some(1000), seconds, ..Limits::default() };
            let status = JobStatus {
                spec: Some(JobSpec { limits: Some(limits), ..JobSpec::default() }),
                latest: Some(Generation { number: 4, evaluations: 400, ..Generation::default() }),
                played: 450,
                seconds: 10.0,
                ..JobStatus::default()
            };
            seconds_left(&status, rate)
        };
        assert_eq!([left(99, None, 10.0), left(5, None, 10.0)], [Some(55.0), Some(5.0)]);
        assert_eq!([left(99, Some(40.0), 10.0), left(99, Some(40.0), 0.0)], [Some(30.0); 2]);
        assert_eq!([left(99, None, 0.0), left(99, Some(9.0), 10.0), left(4, None, 1.0)], [None; 3]);
    }
}
