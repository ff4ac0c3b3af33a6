//! Finding noise, by playing children again on fresh games. One differing score proves it.
//!
//! A few of the first children are repeated at once, since most noise shows anywhere. But noise may
//! be confined to some weights, or to a few games. So each time that the job has doubled in length,
//! two more are: the best child, which noise would flatter, and the one that did worst beside those
//! just before it, which a rare disaster would explain. The champion's turn comes in the finale.

use crate::evolution::{Chromosome, Plan};

/// The children after which those two are first repeated. A judgement.
const FIRST_AUDIT: u64 = 8;

/// Repeats take at most one game in this many of a budget: for evolution, and for a model-based search,
/// which loses nothing that it has seen if noise is found late. Judgements.
const GAMES_PER_REPEAT: [u64; 2] = [20, 50];

/// Two of the first children are repeated, and one more for this many threads, whose whole window of
/// children is lost while noise is unknown. A judgement.
const THREADS_PER_REPEAT: usize = 16;

/// The latest losses that a child is compared with. A judgement: a few generations.
const RECENT: usize = 32;

/// Some weights and their [`total_loss`], once that is known.
#[derive(Clone, PartialEq, prost::Message)]
struct Suspect {
    #[prost(double, repeated, tag = "1")]
    weights: Vec<f64>,
    #[prost(double, optional, tag = "2")]
    loss: Option<f64>,
    #[prost(bool, tag = "3")]
    is_playing: bool,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Audit {
    #[prost(message, repeated, tag = "1")]
    suspects: Vec<Suspect>,
    /// The search's children that have been bred and folded in, and the repeats that were ordered.
    #[prost(uint64, tag = "2")]
    born: u64,
    #[prost(uint64, tag = "3")]
    folded: u64,
    #[prost(uint64, tag = "4")]
    ordered: u64,
    #[prost(message, optional, tag = "5")]
    best: Option<Chromosome>,
    /// Since the last audit: the most surprising child, and how many times as far from the best it was
    /// as the usual one.
    #[prost(message, optional, tag = "6")]
    outlier: Option<Chromosome>,
    #[prost(double, tag = "7")]
    surprise: f64,
    #[prost(double, repeated, tag = "8")]
    recent: Vec<f64>,
}

impl Audit {
    /// Notes a child of the search as it is bred.
    pub(super) fn see_birth(&mut self, plan: &Plan, weights: &[f64]) {
        self.born += 1;
        // The very first may be the job's start, which can be a special case.
        let early = 2..4 + (plan.parallel / THREADS_PER_REPEAT) as u64;
        if early.contains(&self.born) {
            self.order(plan, weights, None);
        }
    }

    /// Weights that are due to be played again.
    pub(super) fn take(&mut self) -> Option<Vec<f64>> {
        let suspect = self.suspects.iter_mut().find(|suspect| !suspect.is_playing)?;
        suspect.is_playing = true;
        Some(suspect.weights.clone())
    }

    /// Takes in a child, and says whether it shows that there is noise. A failure shows nothing: a
    /// program that now and then crashes may still give one score when it does not.
    pub(super) fn finds_noise(&mut self, plan: &Plan, child: &Chromosome, is_repeat: bool) -> bool {
        let (loss, total) = (plan.loss(child.fitness), total_loss(plan, child));
        if let Some(at) = self.suspects.iter().position(|suspect| suspect.weights == child.point)
            && let Some(other) = self.suspects[at].loss.replace(total)
        {
            self.suspects.remove(at);
            if other != total && other.is_finite() && total.is_finite() {
                return true;
            }
        }
        if !is_repeat && loss.is_finite() {
            self.see(plan, child, loss);
        }
        false
    }

    /// Forgets everything, and returns the best child if the search has had time to find a good one.
    pub(super) fn take_findings(&mut self, plan: &Plan) -> Option<Chromosome> {
        let Self { best, folded, .. } = std::mem::take(self);
        let children = FIRST_AUDIT.max(plan.parallel as u64) * (plan.space.axes().len() as u64 + 2);
        best.filter(|_| folded >= children)
    }

    fn see(&mut self, plan: &Plan, child: &Chromosome, loss: f64) {
        let record = self.best.as_ref().map_or(f64::INFINITY, |best| plan.loss(best.fitness));
        if loss < record {
            self.best = Some(child.clone());
        } else if plan.noisy.is_none() {
            let mut sorted = self.recent.clone();
            let middle = (sorted.len() - 1) / 2;
            let usual = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
            let surprise = (loss - record) / (usual - record).max(f64::MIN_POSITIVE);
            if surprise >= self.surprise {
                self.outlier = Some(child.clone());
                self.surprise = surprise;
            }
        }
        self.recent.push(loss);
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
        self.folded += 1;
        if self.folded >= FIRST_AUDIT && self.folded.is_power_of_two() {
            self.surprise = 0.0;
            for child in [self.best.clone(), self.outlier.take()].into_iter().flatten() {
                self.order(plan, &child.point, Some(total_loss(plan, &child)));
            }
        }
    }

    fn order(&mut self, plan: &Plan, weights: &[f64], loss: Option<f64>) {
        let games = GAMES_PER_REPEAT[usize::from(plan.is_model_based)];
        let most = plan.limits.evaluations.map_or(u64::MAX, |budget| (budget / games).max(1));
        let is_new = self.suspects.iter().all(|suspect| suspect.weights != weights);
        if plan.noisy.is_none() && self.ordered < most && is_new {
            self.ordered += 1;
            self.suspects.push(Suspect { weights: weights.to_vec(), loss, is_playing: false });
        }
    }
}

/// A number that changes if any score does that the job has a goal for.
fn total_loss(plan: &Plan, child: &Chromosome) -> f64 {
    if !plan.goals.has_trade_offs() {
        return plan.loss(child.fitness);
    }
    let losses = plan.goals.losses(child.fitness, &child.sheet.named_means());
    // The factors keep two limits on one score from cancelling.
    let weighted = |losses: Vec<f64>| losses.iter().zip(2..).map(|(l, k)| l / f64::from(k)).sum();
    losses.map_or(f64::INFINITY, weighted)
}
