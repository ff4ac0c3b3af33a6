//! The children in play. Consecutive births form a cohort, whose members all differ and play the
//! same games, which no other cohort plays. So no task is played twice.

use genitor_proto::Draw;

use crate::evolution::{Chromosome, Plan};
use crate::optimisers::arrays;
use crate::optimisers::mirrored::Design;

/// CMA-ES counts its own games from 0, and never reaches these.
const FIRST_GAME: u64 = 1 << 54;

/// Why a cohort was bred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
#[repr(i32)]
pub(super) enum Role {
    /// For the search that is running.
    Search = 0,
    /// The leader, then the job's start.
    Duel = 1,
    /// To find out whether there is noise.
    Repeat = 2,
    /// To find weights that work.
    Scout = 3,
    /// For a search that has since ended.
    Retired = 4,
    /// For the search, in a match between two children.
    Match = 5,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Cohort {
    #[prost(enumeration = "Role", tag = "1")]
    role: i32,
    #[prost(uint64, tag = "2")]
    first_birth: u64,
    /// Where its games begin among the training instances, if its search has said.
    #[prost(uint64, optional, tag = "3")]
    pub(super) first_game: Option<u64>,
    /// The weights of the members that have yet to be born, end to end.
    #[prost(double, repeated, tag = "4")]
    unborn: Vec<f64>,
    #[prost(uint32, tag = "5")]
    born: u32,
    #[prost(uint32, tag = "6")]
    folded: u32,
    /// One for each member.
    #[prost(double, repeated, tag = "7")]
    pub(super) losses: Vec<f64>,
    /// What mirrored pairs mean by it, or the birth that CMA-ES knows its one member by.
    #[prost(message, optional, boxed, tag = "8")]
    pub(super) design: Option<Box<Design>>,
    #[prost(uint64, tag = "9")]
    pub(super) inner_birth: u64,
    /// What the search of a job's arrays means by it.
    #[prost(message, optional, boxed, tag = "10")]
    pub(super) drawing: Option<Box<arrays::Design>>,
}

impl Cohort {
    pub(super) fn new(role: Role, players: Vec<Vec<f64>>) -> Self {
        let losses = vec![0.0; players.len()];
        Self { role: role.into(), unborn: players.concat(), losses, ..Self::default() }
    }

    pub(super) fn designed(self, design: Design) -> Self {
        Self { design: Some(Box::new(design)), ..self }
    }

    pub(super) fn drawn(self, design: arrays::Design) -> Self {
        Self { drawing: Some(Box::new(design)), ..self }
    }

    /// The weights of the next member to be born.
    pub(super) fn next_player(&self) -> &[f64] {
        &self.unborn[..self.unborn.len() / (self.losses.len() - self.born as usize)]
    }
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Lineup {
    /// In order of birth. Only the last can have members that are not yet born.
    #[prost(message, repeated, tag = "1")]
    cohorts: Vec<Cohort>,
    #[prost(uint64, tag = "2")]
    games_used: u64,
    /// The games of all children that have been born, and of those that have been folded in.
    #[prost(uint64, tag = "3")]
    pub(super) games_given: u64,
    #[prost(uint64, tag = "4")]
    pub(super) games_spent: u64,
}

impl Lineup {
    /// Whether a cohort still has members to be born.
    pub(super) fn is_open(&self) -> bool {
        self.cohorts.last().is_some_and(|cohort| !cohort.unborn.is_empty())
    }

    pub(super) fn open(&mut self, mut cohort: Cohort, first_birth: u64, games: u64) {
        cohort.first_birth = first_birth;
        if cohort.first_game.is_none() {
            cohort.first_game = Some(FIRST_GAME + self.games_used);
            self.games_used += games;
        }
        self.cohorts.push(cohort);
    }

    /// How the open cohort's next member is drawn, and its opponent if that is the design's first player.
    pub(super) fn next_draws(&self) -> [Option<Draw>; 2] {
        let Some(cohort) = self.cohorts.last() else { return [None, None] };
        let draws = cohort.drawing.as_ref().map(|design| design.draws()).unwrap_or_default();
        let draw = |place: usize| draws.get(place).cloned().flatten();
        match cohort.role() {
            Role::Match => [draw(cohort.born as usize + 1), draw(0)],
            _ => [draw(cohort.born as usize), None],
        }
    }

    /// The weights of the open cohort's next member, which will play `games`.
    pub(super) fn next_player(&mut self, games: u64) -> Vec<f64> {
        self.games_given += games;
        let Some(cohort) = self.cohorts.last_mut() else { return Vec::new() };
        let rest = cohort.unborn.split_off(cohort.next_player().len());
        cohort.born += 1;
        std::mem::replace(&mut cohort.unborn, rest)
    }

    pub(super) fn first_game(&self, birth: u64) -> u64 {
        self.cohorts[self.place(birth)].first_game()
    }

    /// 0 for CMA-ES's children. Other numbers come round again, but not within a generation.
    pub(super) fn cohort(&self, birth: u64) -> u32 {
        self.first_game(birth).checked_sub(FIRST_GAME).map_or(0, |game| game as u32 % (1 << 28) + 1)
    }

    /// Takes in a child, and returns its cohort's role, its place there, and the cohort if that is
    /// now complete.
    pub(super) fn fold(&mut self, plan: &Plan, child: &Chromosome) -> (Role, u64, Option<Cohort>) {
        self.games_spent += child.sheet.games() as u64;
        let at = self.place(child.number);
        let cohort = &mut self.cohorts[at];
        let place = child.number - cohort.first_birth;
        cohort.losses[place as usize] = plan.loss(child.fitness);
        cohort.folded += 1;
        let is_complete = cohort.folded as usize == cohort.losses.len();
        (cohort.role(), place, is_complete.then(|| self.cohorts.remove(at)))
    }

    /// Makes every cohort count for nothing, and breeds no more of the open one.
    pub(super) fn retire(&mut self) {
        for cohort in &mut self.cohorts {
            cohort.set_role(Role::Retired);
            cohort.unborn.clear();
            cohort.losses.truncate(cohort.born as usize);
        }
        self.cohorts.retain(|cohort| cohort.folded < cohort.born);
    }

    fn place(&self, birth: u64) -> usize {
        self.cohorts.partition_point(|cohort| cohort.first_birth <= birth) - 1
    }
}
