//! A sequential test of which of two values a mean is nearer: the generalised sequential probability
//! ratio test (Wald, 1945), for normal scores whose variance is not known, or for [`shares`] of the points.

mod shares;

use std::str::FromStr;

use serde_json::Value;

use self::shares::Shares;
use crate::elo;

/// ln((1 − β) / α), with both error rates at 5%.
const BOUND: f64 = 2.944_438_979_166_440_5;

/// With fewer games than this, a variance is too rough to decide by. A judgement.
const FEWEST_GAMES: f64 = 20.0;

/// Similar weights play most games alike, and a run of those would pass for certainty. So until this
/// many games have differed, the rest are imagined, with the variance of unrelated players.
const AMPLE_GAMES: u32 = 40;

/// The standard errors that are added to the variance, since skewed scores look steadiest just when
/// their mean is off. Both numbers were set on the games of the tests below, with another seed.
const MARGIN: f64 = 1.0;

/// The two leads that a test tells apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hypotheses {
    /// The lead of weights that are not better.
    pub low: f64,
    /// The lead of weights that are.
    pub high: f64,
}

impl FromStr for Hypotheses {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number =
            |text: &str| text.trim().parse().ok().filter(|number: &f64| number.abs() <= 1e100);
        let pair = text.split_once(',').and_then(|(low, high)| number(low).zip(number(high)));
        match pair.ok_or("expected two numbers with a comma between, such as 0,5")? {
            (low, high) if low < high => Ok(Self { low, high }),
            _ => Err("the first number must be below the second"),
        }
    }
}

/// A running mean and sum of squares about it (Welford, 1962).
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
    /// The sum of the squares of the terms in that, whose root is about its standard error.
    fourths: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        let error = value - self.mean;
        self.count += 1.0;
        self.mean += error / self.count;
        let square = error * (value - self.mean);
        self.squares += square;
        self.fourths += square * square;
    }
}

/// A test in progress, of the first of two players against the second.
#[derive(Clone, Copy, Debug)]
pub struct Sprt {
    /// As it was given them.
    pub hypotheses: Hypotheses,
    minimise: bool,
    /// Whether one game tells all, since scores have no noise.
    is_exact: bool,
    /// In units of the distance between the hypotheses, with the leads counted from the lower.
    leads: Moments,
    scores: [Moments; 2],
    /// The games in which the two scores differed.
    unlike: u32,
    /// In matches, which these decide alone, with hypotheses in Elo.
    shares: Option<Shares>,
}

impl Sprt {
    /// A test with no games yet.
    pub fn new(hypotheses: Hypotheses, minimise: bool, is_exact: bool) -> Self {
        Self {
            hypotheses,
            minimise,
            is_exact,
            leads: Moments::default(),
            scores: Default::default(),
            unlike: 0,
            shares: None,
        }
    }

    /// The same for matches, in which the two scores add up to 1.
    pub fn in_elo(hypotheses: Hypotheses) -> Result<Self, String> {
        if hypotheses.low < -elo::MOST || hypotheses.high > elo::MOST {
            return Err(format!("with matches it is in Elo, and within ±{}", elo::MOST));
        }
        Ok(Self { shares: Some(Shares::default()), ..Self::new(hypotheses, false, false) })
    }

    /// Takes both players' scores in one more game, unless one has failed.
    pub fn add(&mut self, scores: [f64; 2]) {
        let Hypotheses { low, high } = self.hypotheses;
        if scores.iter().all(|score| score.is_finite()) {
            let lead = if self.minimise { scores[1] - scores[0] } else { scores[0] - scores[1] };
            self.shares.iter_mut().for_each(|shares| shares.add(scores[0]));
            self.unlike += u32::from(lead != 0.0);
            self.leads.add((lead - low) / (high - low));
            self.scores
                .iter_mut()
                .zip(scores)
                .for_each(|(own, score)| own.add(score / (high - low)));
        }
    }

    /// The logarithm of the likelihood ratio, for the higher lead against the lower.
    pub fn llr(&self) -> f64 {
        let Moments { count, mean, squares, fourths } = self.leads;
        if count == 0.0 {
            return 0.0;
        }
        if let Some(shares) = &self.shares {
            let Hypotheses { low, high } = self.hypotheses;
            let [low, high] = [low, high].map(|lead| shares.log_likelihood(elo::share_at(lead)));
            return high - low;
        }
        let unpaired: f64 = self.scores.iter().map(|own| own.squares / count).sum();
        let imagined = f64::from(AMPLE_GAMES.saturating_sub(self.unlike)) * unpaired;
        // The 1 keeps the ratio finite where every lead is the same.
        let variance = (squares + MARGIN * fourths.sqrt() + imagined + 1.0) / count;
        count / 2.0 * ((2.0 * mean - 1.0) / (variance + (mean - 1.0) * (mean - 1.0))).ln_1p()
    }

    /// Whether the first player is better, once that is known.
    pub fn decision(&self) -> Option<bool> {
        let llr = self.llr();
        let is_known = match self.is_exact {
            true => self.leads.count > 0.0,
            false => self.leads.count >= FEWEST_GAMES && llr.abs() >= BOUND,
        };
        is_known.then_some(llr > 0.0)
    }

    /// Adds its keys to a JSON object.
    pub(crate) fn write(&self, json: &mut Value) {
        json["llr"] = self.llr().into();
        json["verdict"] = self.verdict().into();
    }

    fn verdict(&self) -> &'static str {
        self.decision()
            .map_or("undecided", |is_better| if is_better { "better" } else { "not better" })
    }

    pub(crate) fn text(&self, first: &str, second: &str) -> String {
        let (Hypotheses { low, high }, verdict) = (self.hypotheses, self.verdict());
        let unit = if self.shares.is_some() { " Elo" } else { "" };
        let nearer =
            |a, b| format!("the lead of {first} over {second} is nearer {a}{unit} than {b}");
        let meaning = match self.decision() {
            Some(true) => nearer(high, low),
            Some(false) => nearer(low, high),
            None => "the games ran out first".to_owned(),
        };
        format!(
            "Verdict: {verdict}; {meaning} (LLR {:.2}, with bounds of ±{BOUND:.2}).",
            self.llr()
        )
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    fn exponential(random: &mut Pcg64Mcg) -> f64 {
        -(1.0 - random.random::<f64>()).ln()
    }

    /// Two players' scores, of which the first leads by so much on average.
    type Game = fn(&mut Pcg64Mcg, f64) -> [f64; 2];

    #[test]
    fn both_error_rates_hold_on_every_kind_of_game() {
        let games: [(&str, f64, Game); 6] = [
            ("even", 0.1, |random, lead| [random.random::<f64>() + lead, random.random()]),
            ("clear", 1.0, |random, lead| [random.random::<f64>() + lead, random.random()]),
            ("survival", 0.25, |random, lead| {
                [(1.0 + lead) * exponential(random), exponential(random)]
            }),
            ("wins", 0.1, |random, lead| {
                [0.5 + lead, 0.5].map(|chance| random.random_bool(chance).into())
            }),
            ("shared luck", 0.2, |random, lead| {
                let luck = 100.0 * exponential(random);
                [luck + lead + exponential(random), luck + exponential(random)]
            }),
            ("mostly alike", 0.05, |random, lead| {
                let second = exponential(random);
                let differs = random.random_bool(0.05);
                [if differs { (1.0 + 20.0 * lead) * exponential(random) } else { second }, second]
            }),
        ];
        let mut random = Pcg64Mcg::seed_from_u64(2);
        for (name, high, game) in games {
            for (lead, is_better) in [(0.0, false), (high, true)] {
                let is_wrong = |_: &u32| {
                    let mut test = Sprt::new(Hypotheses { low: 0.0, high }, false, false);
                    while test.decision().is_none() {
                        test.add(game(&mut random, lead));
                    }
                    test.decision() != Some(is_better)
                };
                // 5% of the runs, and two standard deviations.
                let errors = (0..2000).filter(is_wrong).count();
                assert!(errors <= 120, "{name}, with a lead of {lead}: {errors}");
            }
        }
    }

    /// `SPRT_RUNS` asks for more runs.
    #[test]
    fn both_error_rates_hold_in_matches() {
        let runs = std::env::var("SPRT_RUNS").map_or(300, |runs| runs.parse().unwrap());
        let mut random = Pcg64Mcg::seed_from_u64(3);
        for (name, game) in elo::tests::GAMES {
            for (low, high) in [(0.0, 40.0), (-100.0, 100.0)] {
                for (lead, is_better) in [(low, false), (high, true)] {
                    let is_wrong = |_: &u32| {
                        let mut test = Sprt::in_elo(Hypotheses { low, high }).unwrap();
                        while test.decision().is_none() {
                            let share = game(&mut random, elo::share_at(lead));
                            test.add([share, 1.0 - share]);
                        }
                        test.decision() != Some(is_better)
                    };
                    let rate = (0..runs).filter(is_wrong).count() as f64 / f64::from(runs);
                    println!("{name}, at {lead} Elo: {:.1}%", 100.0 * rate);
                    // Two standard deviations are allowed for.
                    assert!(rate <= 0.05 + 0.44 / f64::from(runs).sqrt(), "{name} {lead}: {rate}");
                }
            }
        }
    }

    #[test]
    fn a_lead_is_what_the_job_calls_better_and_failures_are_left_out() {
        for (minimise, verdict) in [(false, "better"), (true, "not better")] {
            let mut test = Sprt::new("0, 1".parse().unwrap(), minimise, true);
            test.add([f64::NAN, 1.0]);
            assert_eq!((test.verdict(), test.llr()), ("undecided", 0.0));
            test.add([3.0, 1.0]);
            assert_eq!(test.verdict(), verdict);
        }
        assert!(
            ["1,1", "1", "0,inf", "a,b"].iter().all(|text| text.parse::<Hypotheses>().is_err())
        );
    }
}
