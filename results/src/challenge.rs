//! Whether the start or its challenger is champion, and what it would take to be sure.

use genitor_datasets::{count, plural};
use genitor_proto::{Challenger, JobStatus, Score};
use serde_json::{Value, json};

use crate::arrays::summarised_json;
use crate::comparison::Verdict;
use crate::elo::Elo;
use crate::matches::lead_text;
use crate::statistics::difference_json;

/// A difference of this many standard errors shows at 95% confidence four times in five: 1.96 + 0.84.
const POWER: f64 = 2.8;

/// A smaller difference, in standard errors, says nothing of its size, and is taken to be this. A
/// judgement.
const LEAST_MARGIN: f64 = 0.5;

/// The search's best weights, if the job's start stands in their place.
pub fn waiting_challenger(status: &JobStatus) -> Option<&Challenger> {
    let champion = status.champion.as_ref()?;
    champion.challenger.as_ref().filter(|challenger| challenger.weights != champion.weights)
}

/// Who is champion: `start` or `challenger`. A job without a start has neither.
pub(crate) fn winner(status: &JobStatus) -> Option<&'static str> {
    let is_start = status.job().start()? == status.champion.as_ref()?.weights;
    Some(if is_start { "start" } else { "challenger" })
}

/// The games of each that would probably tell the challenger from the start, if the test has not.
pub(crate) fn games_to_settle(status: &JobStatus) -> Option<u64> {
    let champion = status.champion.as_ref().filter(|_| !status.job().has_trade_offs())?;
    let challenger = champion.challenger.as_ref();
    let gain = challenger.map_or(champion.gain, |challenger| challenger.gain)?;
    let both = pool(gain, challenger.and_then(|challenger| challenger.lead));
    let is_open = |score| Verdict::on(status, score) == Some(Verdict::Undecided);
    let has_lost = waiting_challenger(status).is_some() && !is_open(both);
    let margin = (both.mean / both.stderr).abs().max(LEAST_MARGIN);
    let games = (f64::from(both.games) * (POWER / margin).powi(2)).ceil() as u64;
    // To two digits, which is more than it is good for.
    let rounded = games.max(10).next_multiple_of(10_u64.pow(games.max(10).ilog10() - 1));
    (is_open(gain) && !has_lost && both.stderr > 0.0).then_some(rounded)
}

/// Two estimates of one difference as one.
fn pool(test: Score, earlier: Option<Score>) -> Score {
    let Some(earlier) = earlier.filter(|earlier| earlier.games > 1) else { return test };
    let games = test.games + earlier.games;
    let [a, b] = [test, earlier].map(|score| f64::from(score.games) / f64::from(games));
    let stderr = (a * test.stderr).hypot(b * earlier.stderr);
    Score { mean: a * test.mean + b * earlier.mean, stderr, games, deaths: 0 }
}

pub(crate) fn challenger_json(status: &JobStatus, with_weights: bool) -> Option<Value> {
    let Challenger { weights, generation, lead, gain } =
        status.champion.as_ref()?.challenger.as_ref()?;
    let mut json = json!({
        "weights": with_weights.then(|| summarised_json(status, weights)),
        "generation": generation,
        "lead": lead.map(difference_json),
        "gain": gain.map(difference_json),
    });
    if status.job().matches.is_some() {
        json["elo"] = gain.or(*lead).map(|lead| Elo::of_lead(lead).to_json()).into();
    }
    Some(json)
}

/// Whole sentences on why the start stands or gave way, and on what would settle it.
pub(crate) fn challenge_text(status: &JobStatus) -> Vec<String> {
    let mut lines = Vec::new();
    let champion = status.champion.as_ref();
    let on = |score: Score, what| {
        format!("{} on {}", lead_text(status, score), plural(score.games, what))
    };
    if let Some(Challenger { lead, gain, .. }) = waiting_challenger(status) {
        lines.push("The start stands: the challenger has not beaten it on evidence.".to_owned());
        let scores =
            [lead.map(|lead| on(lead, "playoff game")), gain.map(|gain| on(gain, "test game"))];
        let scores: Vec<String> = scores.into_iter().flatten().collect();
        if !scores.is_empty() {
            lines.push(format!("Challenger minus start: {}.", scores.join(", and ")));
        }
        if gain.and_then(|gain| Verdict::on(status, gain)) == Some(Verdict::Better) {
            lines.push(
                "The test, which had no part in the choice, favours the challenger.".to_owned(),
            );
        }
    } else if let Some(lead) = champion.and_then(|champion| champion.challenger.as_ref()?.lead) {
        lines.push(format!(
            "The challenger replaced the start, with a lead of {}.",
            on(lead, "playoff game")
        ));
    }
    lines.extend(games_to_settle(status).map(|games| {
        let whose = if status.job().matches.is_some() { "" } else { " of each" };
        format!("About {} more games{whose} would probably settle which is better.", count(games))
    }));
    lines
}

#[cfg(test)]
mod tests {
    use genitor_proto::{Champion, Gene, JobSpec};

    use super::*;

    /// The start is 0 and the challenger 1, with leads that have a standard error of 1 on 100 games.
    fn job(champion: f64, lead: f64, gain: f64) -> JobStatus {
        let score = |mean| Some(Score { mean, stderr: 1.0, games: 100, deaths: 0 });
        let challenger =
            Challenger { weights: vec![1.0], generation: 3, lead: score(lead), gain: score(gain) };
        let champion = Champion {
            weights: vec![champion],
            challenger: Some(challenger),
            ..Default::default()
        };
        let genes = vec![Gene { max: 1.0, start: Some(0.0), ..Gene::default() }];
        let spec = JobSpec { genes, ..JobSpec::default() };
        JobStatus { spec: Some(spec), champion: Some(champion), ..JobStatus::default() }
    }

    #[test]
    fn the_games_to_settle_follow_from_all_that_were_played() {
        // 1 ± 1/√2 on 200 games needs 200 × (2.8 / √2)² = 784.
        assert_eq!(games_to_settle(&job(0.0, 1.0, 1.0)), Some(790));
        assert_eq!(games_to_settle(&job(0.0, 0.0, 0.0)), Some(6300));
        assert_eq!(games_to_settle(&job(1.0, 3.0, 3.0)), None);
        assert_eq!(games_to_settle(&job(0.0, -4.0, -1.0)), None);
    }

    #[test]
    fn the_user_is_told_who_is_champion() {
        let [stands, beaten] = [job(0.0, 1.0, 3.0), job(1.0, 3.0, 3.0)];
        assert_eq!([winner(&stands), winner(&beaten)], [Some("start"), Some("challenger")]);
        let text = challenge_text(&stands).join(" ");
        assert!(text.starts_with("The start stands") && text.contains("favours the challenger"));
        assert!(challenge_text(&beaten)[0].starts_with("The challenger replaced the start"));
    }
}
