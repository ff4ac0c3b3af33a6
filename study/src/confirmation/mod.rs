//! The finale of a job that has limits or several objectives, whose search names its own contenders.
//!
//! Under noise they play off, and those that still seem best play test games ([`heats`]). The answer is
//! those that keep the limits there too, and that no other beats on every objective. Without noise some
//! of them must repeat their scores, or the job is noisy after all.

mod heats;

use genitor_proto::{Champion, Ending, Generation, Member, Sizes};

use self::heats::Heats;
use crate::Phase;
use crate::dominance::{Front, best, keeps_limits};
use crate::evolution::{Entry, Evidence, Finale, Plan, Rules};

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Confirmation {
    #[prost(message, required, tag = "5")]
    shortlist: Shortlist,
    #[prost(message, optional, tag = "6")]
    heats: Option<Heats>,
    /// The last that were called off.
    #[prost(message, optional, tag = "31")]
    earlier: Option<Heats>,
}

#[derive(Clone, PartialEq, prost::Message)]
struct Shortlist {
    /// With the search's estimates of their scores. The search's favourite is the first.
    #[prost(message, repeated, tag = "31")]
    contenders: Vec<Member>,
}

impl Finale for Confirmation {
    fn consider(&mut self, _: &Plan, _: Option<&Generation>, _: &Generation, _: Option<Evidence>) {}

    fn shortlist(&mut self, contenders: Vec<Member>) {
        self.shortlist = Shortlist { contenders };
    }

    fn begin(&mut self, plan: &Plan, rules: &Rules, last: &Generation, start_score: Option<f64>) {
        self.heats = Some(Heats::new(plan, rules, last, &self.shortlist.contenders, start_score));
    }

    fn call_off(&mut self) {
        self.earlier = self.heats.take().or(self.earlier.take());
    }

    fn has_found_noise(&self, plan: &Plan) -> bool {
        self.heats.as_ref().is_some_and(|heats| heats.has_found_noise(plan))
    }

    fn ending(&self) -> Ending {
        self.heats.as_ref().map_or(Ending::Unspecified, Heats::ending)
    }

    fn set_ending(&mut self, ending: Ending) {
        self.heats.iter_mut().for_each(|heats| heats.set_ending(ending));
    }

    fn phase(&self) -> Option<Phase> {
        Some(if self.heats.as_ref()?.is_over() { Phase::Finished } else { Phase::Finale })
    }

    fn activity(&self) -> &'static str {
        "confirming the scores"
    }

    fn entries(&mut self) -> Vec<Entry<'_>> {
        self.heats.iter_mut().flat_map(Heats::entries).collect()
    }

    fn advance(&mut self, plan: &Plan) {
        self.heats.iter_mut().for_each(|heats| heats.advance(plan));
    }

    fn champion(&self, plan: &Plan, _: Option<&Generation>) -> Option<Champion> {
        let contenders = &self.shortlist.contenders;
        let refuted = self.earlier.as_ref().filter(|earlier| earlier.has_found_noise(plan));
        match (self.heats.as_ref().filter(|heats| heats.is_over()), refuted) {
            (Some(heats), Some(repeats)) if heats.has_no_test() => {
                repeats.refuted(plan, contenders)
            }
            (Some(heats), _) => heats.champion(plan, contenders),
            (None, _) => answer(plan, contenders),
        }
    }

    fn evaluations(&self) -> u64 {
        self.heats.as_ref().map_or(0, Heats::evaluations)
    }

    fn resize(&self, plan: &Plan, sizes: Sizes) -> Sizes {
        // The search only takes it that there is no noise, unless the job says so.
        let sizes = Sizes { noisy: sizes.noisy.filter(|noisy| *noisy).or(plan.noisy), ..sizes };
        self.heats.as_ref().map_or(sizes, |heats| heats.resize(sizes))
    }
}

/// The [`best`] of some members that have scores.
fn best_of<'a>(plan: &Plan, members: &'a [Member]) -> (Vec<&'a Member>, Front) {
    let scored = members.iter().filter_map(|member| Some((member, plan.goals.losses_of(member)?)));
    let (members, losses): (Vec<_>, Vec<_>) = scored.unzip();
    let mut places = best(&plan.goals, &losses);
    places.sort_by(|a, b| losses[*a][0].total_cmp(&losses[*b][0]));
    let front = Front::new(&plan.goals, places.iter().map(|at| &losses[*at][..]));
    (places.iter().map(|at| members[*at]).collect(), front)
}

/// The champion among some members, by the scores that they have. With one objective it is the first that
/// keeps the limits.
fn answer(plan: &Plan, members: &[Member]) -> Option<Champion> {
    let keeps = |member: &&Member| {
        let losses = plan.goals.losses_of(member);
        losses.is_some_and(|losses| keeps_limits(&plan.goals, &losses))
    };
    let (best, front) = best_of(plan, members);
    let first = members.iter().find(keeps).filter(|_| !plan.goals.has_front());
    let chosen = first.or(front.compromise().map(|at| best[at])).or(members.first())?;
    let crown = |member: &Member| {
        let is_start = plan.start.as_ref() == Some(&member.weights);
        Member { generation: if is_start { 0 } else { member.generation }, ..member.clone() }
    };
    let Member { weights, generation, fitness, scores } = crown(chosen);
    let front = best.into_iter().filter(|member| plan.goals.has_front() && keeps(member));
    let front = front.map(crown).collect();
    Some(Champion {
        weights,
        generation,
        validation: fitness,
        scores,
        front,
        ..Champion::default()
    })
}
