//! What a job has learnt apart from its optimiser and finale, outcomes that wait their turn
//! included. Its field numbers are part of the store's format.

use genitor_proto::{Disasters, Generation, Member, Trial};

use super::births::Births;
use super::disasters::Watch;
use super::health::Health;
use super::ties::Ties;
use super::{Evidence, Plan, Sheet};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct State {
    #[prost(message, required, tag = "1")]
    pub(super) births: Births,
    /// Generations that have been bred but not yet recorded, oldest first.
    #[prost(message, repeated, tag = "3")]
    pub(super) validating: Vec<Validating>,
    /// The last generation recorded.
    #[prost(message, optional, tag = "4")]
    pub(super) latest: Option<Generation>,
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
    /// Over all children that have been folded in, and as of the last generation recorded.
    #[prost(message, required, tag = "11")]
    pub(super) watch: Watch,
    #[prost(message, optional, tag = "12")]
    pub(super) disasters: Option<Disasters>,
    /// The generations up to this one mistook noise for signal, and so reach no target.
    #[prost(uint64, tag = "13")]
    pub(super) disbelieved: u64,
    /// Absent in a job that began before they were counted.
    #[prost(message, optional, tag = "14")]
    pub(super) ties: Option<Ties>,
    /// Whether a job that is told its outcomes is to breed a child.
    #[prost(bool, tag = "15")]
    pub(super) is_requested: bool,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Validating {
    #[prost(message, required, tag = "1")]
    pub(super) generation: Generation,
    #[prost(message, required, tag = "2")]
    pub(super) sheet: Sheet,
    #[prost(message, repeated, tag = "3")]
    pub(super) trials: Vec<Trial>,
    /// As they were when it was bred.
    #[prost(message, optional, tag = "4")]
    pub(super) evidence: Option<Evidence>,
    #[prost(message, optional, tag = "5")]
    pub(super) disasters: Option<Disasters>,
    #[prost(message, repeated, tag = "6")]
    pub(super) contenders: Vec<Member>,
}

impl State {
    /// The generations bred, whether or not they have been recorded.
    pub(super) fn generations(&self) -> u64 {
        self.latest.as_ref().map_or(0, |latest| latest.number) + self.validating.len() as u64
    }

    /// Counts against the budget, if there is one, the games of a finale that has been called off.
    pub(super) fn charge(&mut self, plan: &Plan, played: u64) {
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
