//! The champion against other weights, on the same test games.

use std::cmp::Ordering;

use genitor_proto::{Champion, JobStatus, Rival, Score};

use crate::challenge::{waiting_challenger, winner};
use crate::elo::Elo;
use crate::statistics::{Tally, confidence_interval};

impl Tally {
    /// Of weights that have played the champion's test instances, in order.
    pub fn as_rival(&self, name: &str, champion: &Champion) -> Rival {
        Rival {
            name: name.to_owned(),
            score: Some(self.score),
            gain: Some(Score::of_difference(&champion.test_scores, &self.scores)),
            cause: self.cause.clone(),
        }
    }
}

/// The published player that has played the champion's test, if any has.
pub(crate) fn baseline(status: &JobStatus) -> Option<&Rival> {
    status.findings.as_ref()?.baseline.as_ref()
}

/// The test games that failed for the champion, and for the start. Without noise there are none: the
/// champion has repeated its score, and the start has played once.
pub(crate) fn test_failures(status: &JobStatus) -> [u32; 2] {
    let Some(champion) = status.champion.as_ref().filter(|_| !is_exact(status)) else {
        return [0; 2];
    };
    let all = champion.test_scores.len() as u32;
    [champion.test, champion.start]
        .map(|score| score.map_or(0, |score| all.saturating_sub(score.games)))
}

/// Whether the champion failed more of them than chance would explain: by a sign test, at two
/// standard deviations.
fn fails_more(status: &JobStatus) -> bool {
    let [own, start] = test_failures(status).map(f64::from);
    own > start && own - start >= 2.0 * (own + start).sqrt()
}

/// How the champion compares with the start, in a sentence, unless that has a challenger waiting.
pub(crate) fn verdict_text(status: &JobStatus) -> Option<&'static str> {
    match Verdict::of(status) {
        _ if status.job().has_front() => None,
        _ if waiting_challenger(status).is_some() => None,
        _ if winner(status) == Some("start") => {
            Some("Nothing beat the start, so it is the champion.")
        }
        Some(Verdict::Better) => Some("The champion is better than the start."),
        Some(Verdict::Worse) => Some("The champion is clearly worse than the start."),
        Some(Verdict::Undecided) if fails_more(status) => Some(
            "The champion fails more games than the start, so the others do not show that it is better.",
        ),
        Some(Verdict::Undecided) => Some("The test does not tell the champion from the start."),
        None => None,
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
    /// There is none until the start has played, nor from a single noisy game, nor where fitness is not all
    /// that counts.
    pub(crate) fn of(status: &JobStatus) -> Option<Self> {
        let champion = status.champion.as_ref().filter(|_| !status.job().has_trade_offs())?;
        let verdict = Self::on(status, champion.gain?)?;
        Some(if verdict == Self::Better && fails_more(status) { Self::Undecided } else { verdict })
    }

    /// The same of any weights, given their `gain` over the start.
    pub(crate) fn on(status: &JobStatus, gain: Score) -> Option<Self> {
        let exact = is_exact(status).then_some((gain.mean, gain.mean));
        let (low, high) = match Elo::of_lead(gain) {
            Elo { low, high, games: 1.., .. } if status.job().matches.is_some() => (low, high),
            _ => confidence_interval(gain).or(exact)?,
        };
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
    fn a_champion_that_fails_more_than_the_start_is_not_called_better() {
        let verdict = |failures: u32| {
            let mut status = gaining(50.0, 16, false);
            let champion = status.champion.as_mut().unwrap();
            champion.weights = vec![1.0];
            champion.test_scores = vec![0.0; 16];
            champion.test = Some(Score { games: 16 - failures, ..Score::default() });
            (Verdict::of(&status).unwrap(), verdict_text(&status).unwrap().contains("fails more"))
        };
        assert_eq!(
            [verdict(1), verdict(9)],
            [(Verdict::Better, false), (Verdict::Undecided, true)]
        );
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
