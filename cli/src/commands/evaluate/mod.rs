//! `genitor evaluate` and `genitor ablate`, which play sets of weights on the same fresh games.
//!
//! The flags that they share make a [`lineup`] of weights, and an [`arena`] to play them in.

mod ablate;
mod arena;
mod lineup;

use anyhow::Result;
use clap::Args;
use genitor_results::{Evaluation, Hypotheses, Series, Sprt};

pub(super) use self::ablate::Ablate;
use self::arena::Games;
use self::lineup::{Lineup, Subject};
use crate::failure::usage;
use crate::output::note;

const EXAMPLES: &str = "\
Examples:
  genitor evaluate colour-brick --set colours=7 --games 20
  genitor evaluate colour-brick --weights mine.json --weights classic
  genitor evaluate job.toml --command 'solver {genes} {file}' --weights mine.json --weights start
  genitor evaluate job.toml --command './bot {genes}' --weights tuesday --weights monday --sprt 0,5
  genitor evaluate connect-four --weights mine.json --weights tuned --sprt 0,10";

/// The most games of a sequential test, unless `--games` or files say. It is the limit on a job's test.
const SPRT_GAMES: u32 = genitor_proto::limits::GAMES;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Evaluate {
    /// A weights file, a job, a bundled set or `start`; repeat it to compare the first with the others, or
    /// with matches to have it play them
    /// [default: a problem's best bundled set, or a job's start]
    #[arg(long, value_name = "W", num_args = 1..=2)]
    weights: Vec<String>,
    /// Play two sets only until the first's lead is known to be nearer LOW or HIGH, with 5% of errors
    /// either way; --games is then the most. With matches they are in Elo
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true)]
    sprt: Option<Hypotheses>,
    /// Give each game's seed and scores too
    #[arg(long)]
    each_game: bool,
    #[command(flatten)]
    games: Games,
}

impl Evaluate {
    pub(super) async fn run(self) -> Result<()> {
        if self.sprt.is_some() && self.weights.len() != 2 {
            return Err(usage("--sprt compares two sets; give --weights twice"));
        }
        let lineup = Lineup::load(&self.games, &self.weights).await?;
        let (entries, sprt) = if lineup.has_matches {
            let sprt = self.sprt.map(Sprt::in_elo).transpose();
            (lineup.matches()?, sprt.map_err(|cause| usage(format!("--sprt: {cause}")))?)
        } else {
            let sprt = self.sprt.map(|leads| Sprt::new(leads, lineup.minimise, lineup.is_exact));
            (lineup.entries.clone(), sprt)
        };
        let played = self.games.with_arena(&lineup, sprt.map(|_| SPRT_GAMES), async |arena| {
            let (entrants, sprt) = arena.play(&entries, sprt).await?;
            let games = self.each_game.then(|| arena.games(entrants[0].tally.scores.len()));
            Ok((entrants, games, sprt))
        });
        let (entrants, games, sprt) = played.await?;
        arena::report_failures(&entrants, &lineup)?;
        let (subject, name) = (lineup.subject, lineup.entries[0].name.clone());
        if !lineup.has_matches {
            let evaluation = Evaluation { subject, entrants, games, sprt };
            return self.games.print(|| evaluation.to_json(), || evaluation.to_text());
        }
        if matches!(&lineup.played, Subject::Objective(job) if !job.spec.plays_both_sides()) {
            note(format_args!(
                "note: {name} is `weights` in every game; if that side has an edge, set `both_sides = true`."
            ));
        }
        let series = Series { subject, name, opponents: entrants, games, sprt };
        self.games.print(|| series.to_json(), || series.to_text())
    }
}
