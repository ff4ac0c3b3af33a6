//! What games that both have played say of a challenger and the job's start.

use genitor_proto::Score;

use super::Plan;

/// In standard errors, as for a normal variable: the lead at which no more games are needed, and the
/// lead that wins once no more can be had. Judgements: one-sided tests at 1.4% and 14%.
const CLEAR: f64 = 2.2;
const ENOUGH: f64 = 1.1;

/// Where the start is an earlier champion with a gene that nobody has tuned, the challenger is the
/// likelier to be better, so any lead will do. A judgement.
const ENOUGH_FOR_NEW_GENES: f64 = f64::MIN_POSITIVE;

/// A match says so little that a gain of 40 Elo would often be thrown away on a small budget, where a
/// challenger that is no better is seldom much worse. A judgement: a one-sided test at 31%.
const ENOUGH_IN_MATCHES: f64 = 0.5;

/// A lead that is looked at after every game is often clear by chance at first. So over the root of
/// the games, this is added to it, much as in O'Brien and Fleming's boundary (1979). A judgement.
const EARLY: f64 = 3.0;

/// Fewer games than this are never clear, however well they agree. A judgement.
const FEWEST_GAMES: u32 = 4;

/// Differences are cut to this, which leaves room to add them up.
const LARGEST: f64 = 1e290;

/// The challenger is the leader of the moment, so later games have more weight: the square of the
/// games that the job had played by then.
#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(crate) struct Evidence {
    /// Those in which both had a score.
    #[prost(uint32, tag = "1")]
    games: u32,
    /// The sums of their weights and of the squares of those.
    #[prost(double, tag = "2")]
    weights: f64,
    #[prost(double, tag = "3")]
    weight_squares: f64,
    /// Of the challenger's score minus the start's: the mean, and the root of the weighted squares
    /// around it (West, 1979).
    #[prost(double, tag = "4")]
    mean: f64,
    #[prost(double, tag = "5")]
    scatter: f64,
    /// The games of the job's later half, about, that failed for the challenger alone and for the
    /// start alone.
    #[prost(double, tag = "6")]
    failure_weights: f64,
    #[prost(double, tag = "7")]
    start_failure_weights: f64,
    #[prost(double, tag = "8")]
    latest_weight: f64,
}

impl Evidence {
    /// Takes in a game that was played once the job had `spent` so many.
    pub(crate) fn add(&mut self, challenger: f64, start: f64, spent: u64) {
        let weight = (spent as f64 + 1.0) * (spent as f64 + 1.0);
        self.latest_weight = weight;
        match [challenger, start].map(f64::is_finite) {
            [true, true] => {
                let error = (challenger - start).clamp(-LARGEST, LARGEST) - self.mean;
                let share = weight / (self.weights + weight);
                self.scatter = libm::hypot(
                    self.scatter * (1.0 - share).sqrt(),
                    error * (share * (1.0 - share)).sqrt(),
                );
                self.mean += share * error;
                self.games += 1;
                self.weights += weight;
                self.weight_squares += weight * weight;
            }
            [false, true] => self.failure_weights += weight,
            [true, false] => self.start_failure_weights += weight,
            [false, false] => {}
        }
    }

    /// The challenger's score minus the start's, on as many games as their weights amount to.
    pub(crate) fn lead(&self) -> Option<Score> {
        let games = self.weights * self.weights / self.weight_squares;
        let stderr = if games > 1.0 { self.scatter / (games - 1.0).sqrt() } else { 0.0 };
        let score = Score { mean: self.mean, stderr, games: games.round() as u32, deaths: 0 };
        (self.games > 0).then_some(score)
    }

    /// The games that lately failed for the challenger alone, and for the start alone.
    pub(crate) fn failures(&self) -> [u32; 2] {
        let weights = [self.failure_weights, self.start_failure_weights];
        weights.map(|weight| (weight / self.latest_weight.max(1.0)).round() as u32)
    }

    /// Whether the challenger is so far ahead that more games would be wasted.
    pub(crate) fn is_clear(&self, plan: &Plan) -> bool {
        let [own, start] = self.failures();
        let clear = CLEAR + EARLY / f64::from(self.games()).sqrt();
        is_beyond_chance(start, own) || (self.games >= FEWEST_GAMES && self.margin(plan) >= clear)
    }

    /// The games that its weights amount to.
    pub(crate) fn games(&self) -> u32 {
        self.lead().map_or(0, |lead| lead.games)
    }

    /// Whether the start is that far ahead.
    pub(crate) fn is_clearly_behind(&self, plan: &Plan) -> bool {
        self.games >= FEWEST_GAMES && self.margin(plan) <= -CLEAR
    }

    /// Whether the challenger has beaten the start, if there are to be no more games.
    pub(crate) fn is_enough(&self, plan: &Plan) -> bool {
        let [own, start] = self.failures();
        let usual = if plan.has_matches { ENOUGH_IN_MATCHES } else { ENOUGH };
        let enough =
            if plan.heritage.has_new_gene(&plan.space) { ENOUGH_FOR_NEW_GENES } else { usual };
        !is_beyond_chance(own, start)
            && (is_beyond_chance(start, own) || self.margin(plan) >= enough)
    }

    /// Whether the challenger is ahead by what wins in a job without matches.
    pub(crate) fn is_ahead(&self, plan: &Plan) -> bool {
        self.margin(plan) >= ENOUGH
    }

    /// Whether the start is that far ahead.
    pub(crate) fn is_behind(&self, plan: &Plan) -> bool {
        self.margin(plan) <= -ENOUGH
    }

    /// Takes in matches in which the challenger won these `shares` of the points.
    pub(crate) fn add_matches(&mut self, shares: &[f64], spent: u64) {
        shares.iter().for_each(|share| self.add(*share, 1.0 - share, spent));
    }

    /// The challenger's lead as a normal variable that is as likely as its t (Wallace, 1959).
    fn margin(&self, plan: &Plan) -> f64 {
        let Some(lead) = self.lead().filter(|lead| lead.games > 1 && lead.mean != 0.0) else {
            return 0.0;
        };
        let freedom = f64::from(lead.games - 1);
        let t = (plan.merit(lead.mean) / lead.stderr).clamp(-1e6, 1e6);
        let normal = (freedom * libm::log1p(t * t / freedom)).sqrt();
        t.signum() * normal * (8.0 * freedom + 1.0) / (8.0 * freedom + 3.0)
    }
}

/// Whether failing `own` games that a rival did not, against its `rivals`, would happen by chance
/// less than once in twenty times: McNemar's exact test, one-sided.
pub(crate) fn is_beyond_chance(own: u32, rivals: u32) -> bool {
    let games = f64::from(own + rivals);
    let log_ways =
        |k: f64| libm::lgamma(games + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(games - k + 1.0);
    let chance = |k| libm::exp(log_ways(f64::from(k)) - games * std::f64::consts::LN_2);
    own > rivals && (0..=rivals).map(chance).sum::<f64>() < 0.05
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn games_of_one_weight_give_the_plain_mean_and_error_at_any_scale() {
        for scale in [1.0, 1e200, 1e-200] {
            let mut evidence = Evidence::default();
            [1.0, 5.0, 6.0].iter().for_each(|lead| evidence.add(lead * scale, 0.0, 7));
            evidence.add(f64::NAN, 0.0, 7);
            let Score { mean, stderr, games, .. } = evidence.lead().unwrap();
            assert!((mean / scale - 4.0).abs() < 1e-12 && games == 3);
            assert!((stderr / scale - (7.0_f64 / 3.0).sqrt()).abs() < 1e-12);
            assert_eq!(evidence.failures(), [1, 0]);
        }
    }

    #[test]
    fn failures_are_beyond_chance_by_the_binomial_table() {
        for (own, rivals) in [(5, 0), (7, 1), (9, 2), (59, 41)] {
            assert!(is_beyond_chance(own, rivals) && !is_beyond_chance(own - 1, rivals));
        }
        assert!(!is_beyond_chance(0, 0) && !is_beyond_chance(0, 9));
    }
}
