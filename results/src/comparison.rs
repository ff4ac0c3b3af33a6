//! The champion against other weights, on the same test games.

use std::cmp::Ordering;

use genitor_proto::{Champion, JobStatus, Score};

use crate::statistics::{Tally, confidence_interval};

/// Other weights, on the champion's test games.
#[derive(Clone, Copy, Debug)]
pub struct Rival {
    /// `start`, or a bundled set.
    pub name: &'static str,
    /// Their own score.
    pub score: Score,
    /// The champion's score minus theirs, game by game.
    pub gain: Score,
}

impl Rival {
    /// Weights that have played the champion's test instances, in order.
    pub fn played(name: &'static str, tally: &Tally, champion: &Champion) -> Self {
        let gain = Score::of_difference(&champion.test_scores, &tally.scores);
        Self { name, score: tally.score, gain }
    }

    pub(crate) fn start(champion: &Champion) -> Option<Self> {
        Some(Self { name: "start", score: champion.start?, gain: champion.gain? })
    }
}

/// How the champion compares with the start, at 95% confidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Better,
    Worse,
    Undecided,
}

impl Verdict {
    /// There is none until the start has played, nor from a single noisy game.
    pub(crate) fn of(status: &JobStatus) -> Option<Self> {
        Self::on(status, Rival::start(status.champion.as_ref()?)?.gain)
    }

    /// The same of any weights, given their `gain` over the start.
    pub(crate) fn on(status: &JobStatus, gain: Score) -> Option<Self> {
        let exact = is_exact(status).then_some((gain.mean, gain.mean));
        let (low, high) = confidence_interval(gain).or(exact)?;
        let better = if status.job().minimise { Ordering::Less } else { Ordering::Greater };
        Some(match [low.partial_cmp(&0.0)?, high.partial_cmp(&0.0)?] {
            ends if ends == [better; 2] => Self::Better,
            ends if ends == [better.reverse(); 2] => Self::Worse,
            _ => Self::Undecided,
        })
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Undecided => "undecided",
        }
    }
}

/// Whether a job knows that its scores have no noise, so that it needs no test.
pub fn is_exact(status: &JobStatus) -> bool {
    status.sizes.is_some_and(|sizes| sizes.noisy == Some(false))
}

#[cfg(test)]
pub(crate) mod tests {
    use genitor_proto::{JobSpec, Sizes};

    use super::*;

    /// A job whose champion's score is `mean` above its start's, with a standard error of 1.
    pub(crate) fn gaining(mean: f64, games: u32, minimise: bool) -> JobStatus {
        let gain = Some(Score { mean, stderr: 1.0, games, deaths: 0 });
        let champion = Some(Champion { start: gain, gain, ..Champion::default() });
        let spec = Some(JobSpec { minimise, ..JobSpec::default() });
        JobStatus { spec, champion, ..JobStatus::default() }
    }

    #[test]
    fn a_gain_is_clear_when_it_passes_students_t() {
        use Verdict::{Better, Undecided, Worse};
        for (games, t) in [(2, 12.706), (6, 2.571), (11, 2.228), (31, 2.042)] {
            let verdicts = |minimise| {
                [t - 0.01, t + 0.01, -t - 0.01]
                    .map(|mean| Verdict::of(&gaining(mean, games, minimise)).unwrap())
            };
            assert_eq!(verdicts(false), [Undecided, Better, Worse]);
            assert_eq!(verdicts(true), [Undecided, Worse, Better]);
        }
    }

    #[test]
    fn one_game_decides_only_without_noise() {
        let sizes = Some(Sizes { noisy: Some(false), ..Sizes::default() });
        let exact = |mean| Verdict::of(&JobStatus { sizes, ..gaining(mean, 1, false) });
        assert_eq!(
            [5.0, 0.0, f64::NAN].map(exact),
            [Some(Verdict::Better), Some(Verdict::Undecided), None]
        );
        assert_eq!(Verdict::of(&gaining(5.0, 1, false)), None);
    }
}
