//! Everything that a job has learnt, outcomes still waiting their turn included. It is stored as it
//! stands: its field numbers are part of the store's format.

use genitor_proto::{Algorithm as Preset, Champion, Ending, Generation, Trial};

use super::births::Births;
use super::elite::Elite;
use super::finale::Finale;
use super::health::Health;
use super::plan::Plan;
use super::population::Population;
use super::sheet::Sheet;

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Breeding,
    Playoff,
    Test,
    Finished,
    /// No child has had a finite fitness for so long that the program must be at fault.
    Barren,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct State {
    #[prost(message, required, tag = "1")]
    pub(super) births: Births,
    #[prost(message, required, tag = "2")]
    pub(super) population: Population,
    /// Generations that have been bred but not yet recorded, oldest first.
    #[prost(message, repeated, tag = "3")]
    pub(super) validating: Vec<Validating>,
    /// The last generation recorded.
    #[prost(message, optional, tag = "4")]
    pub(super) latest: Option<Generation>,
    #[prost(message, required, tag = "5")]
    pub(super) elite: Elite,
    #[prost(message, optional, tag = "6")]
    pub(super) finale: Option<Finale>,
    /// Children with no finite fitness, over all recorded generations.
    #[prost(uint64, tag = "7")]
    pub(super) invalid: u64,
    /// The children folded into the generation that is being bred.
    #[prost(message, repeated, tag = "8")]
    pub(super) trials: Vec<Trial>,
    #[prost(message, required, tag = "9")]
    pub(super) health: Health,
    /// The games given to others than children: to leaders, and in finales that a larger budget has
    /// called off. Absent in a store of format 1.
    #[prost(uint64, optional, tag = "10")]
    pub(super) other_games: Option<u64>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Validating {
    #[prost(message, required, tag = "1")]
    pub(super) generation: Generation,
    #[prost(message, required, tag = "2")]
    pub(super) sheet: Sheet,
    #[prost(message, repeated, tag = "3")]
    pub(super) trials: Vec<Trial>,
}

impl State {
    pub(crate) fn phase(&self) -> Phase {
        match (&self.finale, &self.latest) {
            (Some(finale), _) if finale.is_over() => Phase::Finished,
            (Some(finale), _) if finale.has_winner() => Phase::Test,
            (Some(_), _) => Phase::Playoff,
            (None, Some(latest)) if self.health.stops(latest) => Phase::Barren,
            (None, _) => Phase::Breeding,
        }
    }

    /// Whether it can be that of a job with this preset.
    pub(crate) fn suits(&self, preset: Preset) -> bool {
        self.population.suits(preset)
    }

    pub(super) fn ending(&self) -> Ending {
        self.finale.as_ref().map_or(Ending::Unspecified, Finale::ending)
    }

    pub(super) fn champion(&self, plan: &Plan) -> Option<Champion> {
        let winner = self.finale.as_ref().and_then(|finale| finale.champion(plan));
        winner.or_else(|| self.elite.best().cloned())
    }

    pub(super) fn evaluations(&self) -> u64 {
        let finale = self.finale.as_ref().map_or(0, Finale::evaluations);
        self.latest.as_ref().map_or(0, |latest| latest.evaluations) + finale
    }

    /// The generations bred, whether or not they have been recorded.
    pub(super) fn generations(&self) -> u64 {
        self.latest.as_ref().map_or(0, |latest| latest.number) + self.validating.len() as u64
    }

    /// Drops the finale of a job that is to go on. What it has played counts against a budget.
    pub(super) fn call_off_finale(&mut self, plan: &Plan) {
        let played = self.finale.take().map_or(0, |finale| finale.evaluations());
        if plan.limits.evaluations.is_some() {
            self.other_games = Some(self.other_games() + played);
            let waiting = self.validating.iter_mut().map(|waiting| &mut waiting.generation);
            self.latest.iter_mut().chain(waiting).for_each(|record| record.evaluations += played);
        }
    }

    /// What the budget has left once the finale and all games given out so far are played.
    pub(super) fn games_left(&self, plan: &Plan, finale_games: u64) -> u64 {
        let given = self.births.games_given() + self.other_games() + finale_games;
        plan.limits.evaluations.map_or(u64::MAX, |budget| budget.saturating_sub(given))
    }
}
