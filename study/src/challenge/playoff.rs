//! The rounds in which the challenger meets the job's start. Each is as long as all before it.
//!
//! Only failures beyond chance bar a finalist. The last leader gives way to the reserve, the fittest
//! child, if it is barred or beaten by that: an average of weights that work may not work.

use genitor_proto::{Barred, Champion};

use crate::evolution::{Evidence, Finalist, Plan, is_beyond_chance};

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Playoff {
    /// The last leader, the job's start and the reserve. One that does not play has no games.
    #[prost(message, repeated, tag = "1")]
    pub(super) entrants: Vec<Finalist>,
    /// From training, where the leader met the start, and the games that the job had then played.
    #[prost(message, required, tag = "2")]
    earlier: Evidence,
    #[prost(uint64, tag = "3")]
    spent: u64,
    /// The most games for all together, and for each.
    #[prost(uint64, tag = "4")]
    room: u64,
    #[prost(uint64, tag = "5")]
    most_each: u64,
}

const LEADER: usize = 0;
const START: usize = 1;
const RESERVE: usize = 2;

/// How a playoff has ended.
pub(super) struct Decision {
    pub(super) challenger: Champion,
    pub(super) evidence: Evidence,
    pub(super) has_won: bool,
    pub(super) barred: Vec<Barred>,
}

/// A playoff's sizes, in games.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounds {
    pub(super) first: u64,
    pub(super) most_each: u64,
    pub(super) room: u64,
    /// Whether the reserve plays from the first, and not only once the leader has failed.
    pub(super) has_reserve: bool,
}

impl Playoff {
    pub(super) fn new(
        plan: &Plan,
        [leader, reserve]: [Champion; 2],
        earlier: Evidence,
        spent: u64,
        Rounds { first, most_each, room, has_reserve }: Rounds,
    ) -> Self {
        let start =
            Champion { weights: plan.start.clone().unwrap_or_default(), ..Champion::default() };
        let entrants = [leader, start, reserve].map(|candidate| Finalist::new(candidate, 0)).into();
        let mut new = Self { entrants, earlier, spent, room, most_each };
        let plays = |at: &usize| new.is_distinct(*at) && (*at != RESERVE || has_reserve);
        let playing: Vec<usize> = [LEADER, START, RESERVE].into_iter().filter(plays).collect();
        let games = first.min(most_each).min(room / playing.len() as u64) as usize;
        playing.into_iter().for_each(|at| new.entrants[at].sheet.extend_to(games));
        new
    }

    /// Whether there is such an entrant, with other weights than those before it.
    fn is_distinct(&self, at: usize) -> bool {
        let weights = |at: usize| &self.entrants[at].candidate.weights;
        !weights(at).is_empty() && (0..at).all(|other| weights(other) != weights(at))
    }

    pub(super) fn games(&self) -> u64 {
        self.entrants.iter().map(|entrant| entrant.sheet.games() as u64).sum()
    }

    /// Begins the next round if this one is complete, or ends the playoff.
    pub(super) fn advance(&mut self, plan: &Plan) -> Option<Decision> {
        if !self.entrants.iter().all(|entrant| entrant.sheet.is_complete()) {
            return None;
        }
        let [leader, start, reserve] = [LEADER, START, RESERVE].map(|at| &self.entrants[at]);
        let games = leader.sheet.games() as u64;
        let left = self.room - self.games();
        let may_stand_in = reserve.sheet.games() == 0 && self.is_distinct(RESERVE);
        let is_doubted = match start.sheet.games() {
            0 => leader.sheet.failures() > 0,
            _ => self.bar(LEADER, START).is_some(),
        };
        if is_doubted && may_stand_in && (1..=left).contains(&games) {
            self.entrants[RESERVE].sheet.extend_to(games as usize);
            return None;
        }
        let decision = self.decide(plan);
        let has_start = self.is_distinct(START);
        let playing = self.entrants.iter_mut().filter(|entrant| entrant.sheet.games() > 0);
        let playing: Vec<_> = playing.collect();
        let more = games.min(self.most_each - games).min(left / playing.len().max(1) as u64);
        let failures = playing.iter().map(|entrant| entrant.sheet.failures());
        let is_unsure = match playing.len() {
            0 | 1 => false,
            _ if !decision.barred.is_empty() => false,
            // The leader has failed more games than another, but not yet beyond chance.
            _ if failures.min() < Some(playing[0].sheet.failures()) => true,
            _ if !has_start => false,
            _ => !decision.evidence.is_clear(plan) && !decision.evidence.is_clearly_behind(plan),
        };
        if !is_unsure || more == 0 {
            return Some(decision);
        }
        playing.into_iter().for_each(|entrant| entrant.sheet.extend_to((games + more) as usize));
        None
    }

    fn decide(&self, plan: &Plan) -> Decision {
        let leader_barred = self.bar(LEADER, START).or_else(|| self.bar(LEADER, RESERVE));
        let is_beaten = self.compare(RESERVE, LEADER, Evidence::default()).is_enough(plan)
            && self.bar(RESERVE, LEADER).is_none();
        let stands_in =
            self.entrants[RESERVE].sheet.games() > 0 && (is_beaten || leader_barred.is_some());
        let at = if stands_in { RESERVE } else { LEADER };
        let own = self.compare(at, START, Evidence::default());
        // What the leaders have shown also speaks for a reserve that has beaten the last of them.
        let inherits = !stands_in || leader_barred.is_none();
        let evidence = if inherits { self.compare(at, START, self.earlier) } else { own };
        let challenger_barred = if stands_in { self.bar(RESERVE, START) } else { leader_barred };
        let start_barred = self.bar(START, at);
        // Earlier leaders' games cannot outweigh a clear loss of this one.
        let is_ahead = evidence.is_enough(plan) && !own.is_clearly_behind(plan);
        let barred = [leader_barred, challenger_barred.filter(|_| stands_in), start_barred];
        Decision {
            challenger: self.entrants[at].candidate.clone(),
            evidence,
            has_won: challenger_barred.is_none() && (is_ahead || start_barred.is_some()),
            barred: barred.into_iter().flatten().collect(),
        }
    }

    fn compare(&self, at: usize, rival: usize, mut evidence: Evidence) -> Evidence {
        let games =
            self.entrants[at].sheet.scores().iter().zip(self.entrants[rival].sheet.scores());
        games.for_each(|(own, other)| evidence.add(*own, *other, self.spent));
        evidence
    }

    /// Why the entrant `at` cannot win beside its `rival`, if it cannot. Failing every game that the
    /// other plays is taken to be beyond chance, however few they are.
    fn bar(&self, at: usize, rival: usize) -> Option<Barred> {
        let [own, other] = [at, rival].map(|at| &self.entrants[at].sheet);
        let games = || own.scores().iter().zip(other.scores());
        let alone = |(a, b): &(&f64, &f64)| !a.is_finite() && b.is_finite();
        let earlier = match (at, rival) {
            (LEADER, START) => self.earlier.failures(),
            (START, LEADER) => [self.earlier.failures()[1], self.earlier.failures()[0]],
            _ => [0, 0],
        };
        let failures = games().filter(alone).count() as u32;
        let rival_failures = games().map(|(a, b)| (b, a)).filter(alone).count() as u32;
        let never_works = failures >= 2 && own.failures() == own.games();
        let is_barred =
            never_works || is_beyond_chance(failures + earlier[0], rival_failures + earlier[1]);
        is_barred.then(|| Barred {
            generation: self.entrants[at].candidate.generation,
            games: own.games() as u32 + earlier[0] + earlier[1],
            failures: own.failures() as u32 + earlier[0],
            rival_failures: other.failures() as u32 + earlier[1],
        })
    }
}
