//! Choosing the champion, and measuring it without selection bias.
//!
//! The best score of many on the same few games is mostly noise. So the [`elite`] is only a
//! shortlist: its members play off against the last leader on fresh validation instances, and the
//! winner then plays held-out test instances ([`contest`]). Without noise the last leader is
//! champion.

mod contest;
mod elite;

use genitor_proto::{Champion, Ending, Generation, Sizes};

use self::contest::Contest;
use self::elite::Elite;
use crate::Phase;
use crate::evolution::{Entry, Evidence, Finale, Plan, Rules};

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Playoff {
    #[prost(message, required, tag = "5")]
    elite: Elite,
    #[prost(message, optional, tag = "6")]
    contest: Option<Contest>,
}

impl Playoff {
    /// Without restarts: the last leader, the fittest chromosome, the start and the best leaders.
    pub(crate) const FINALISTS: u64 = 3 + elite::LEADERS as u64;
}

impl Finale for Playoff {
    fn consider(
        &mut self,
        plan: &Plan,
        previous: Option<&Generation>,
        new: &Generation,
        _: Option<Evidence>,
    ) {
        self.elite.consider(plan, previous, new);
    }

    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, start_score: Option<f64>) {
        self.contest = Some(if rules.is_exact() {
            Contest::exact(plan, last, &self.elite, start_score)
        } else {
            Contest::new(plan, rules, last, &self.elite)
        });
    }

    fn call_off(&mut self) {
        self.contest = None;
    }

    fn ending(&self) -> Ending {
        self.contest.as_ref().map_or(Ending::Unspecified, Contest::ending)
    }

    fn set_ending(&mut self, ending: Ending) {
        self.contest.iter_mut().for_each(|contest| contest.set_ending(ending));
    }

    fn phase(&self) -> Option<Phase> {
        Some(if self.contest.as_ref()?.is_over() { Phase::Finished } else { Phase::Finale })
    }

    fn activity(&self) -> &'static str {
        let has_winner = self.contest.as_ref().is_some_and(|contest| contest.winner.is_some());
        if has_winner { "testing the champion" } else { "choosing the champion" }
    }

    fn entries(&mut self) -> Vec<Entry<'_>> {
        self.contest.iter_mut().flat_map(Contest::entries).collect()
    }

    fn advance(&mut self, plan: &Plan) {
        self.contest.iter_mut().for_each(|contest| contest.advance(plan));
    }

    fn champion(&self, plan: &Plan, latest: Option<&Generation>) -> Option<Champion> {
        let winner = self.contest.as_ref().and_then(|contest| contest.champion(plan));
        winner.or_else(|| self.elite.best(latest))
    }

    fn evaluations(&self) -> u64 {
        let contest = self.contest.iter().filter(|contest| !contest.is_exact);
        let all = contest.flat_map(|c| c.finalists.iter().chain(&c.winner).chain(&c.start));
        all.map(|finalist| finalist.sheet.scores().len() as u64).sum()
    }

    fn resize(&self, _: &Plan, sizes: Sizes) -> Sizes {
        let Some(Contest { finalists, test_games, .. }) = &self.contest else { return sizes };
        let playoff_games = finalists.first().map_or(0, |first| first.sheet.games() as u32);
        Sizes { playoff_games, test_games: test_games.unwrap_or(sizes.test_games), ..sizes }
    }
}
