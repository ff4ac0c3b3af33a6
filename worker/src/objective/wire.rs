//! The two lines of JSON that a program exchanges for each task.

use genitor_solvers::Outcome;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::Task;

/// The line that asks for one task, with its newline.
pub(super) fn request(task: &Task<'_>, id: u64) -> String {
    let weights: Map<_, _> =
        task.weights().map(|(name, value)| (name.to_owned(), number(value))).collect();
    let (seed, settings) = (short_seed(task.seed()), task.settings);
    let mut request = json!({ "id": id, "weights": weights, "seed": seed, "settings": settings });
    if let Some(file) = task.file() {
        request["file"] = file.into();
    }
    request.to_string() + "\n"
}

/// A whole number is written without a point, so that it arrives as an integer.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

/// 31 bits, which every language's generator takes and JavaScript's numbers hold.
fn short_seed(seed: u64) -> u64 {
    seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33
}

/// The outcome in an answer to `id`, or `None` for any other line. A bare number is not
/// taken: a stray print of one would pass for an answer, and shift every later one to the wrong task.
pub(super) fn answer(line: &str, id: u64) -> Option<Outcome> {
    #[derive(Deserialize)]
    struct Answer {
        id: Option<u64>,
        fitness: Value,
        steps: Option<u64>,
        #[serde(default)]
        died: bool,
    }

    // JSON has no words for these, but Python's and C's printers use them anyway.
    let words = ["-Infinity", "Infinity", "NaN", "-inf", "inf", "-nan", "nan"];
    let repaired = || words.iter().fold(line.to_owned(), |line, word| line.replace(word, "null"));
    let object: Map<_, _> =
        serde_json::from_str(line).or_else(|_| serde_json::from_str(&repaired())).ok()?;
    let answer = serde_json::from_value::<Answer>(object.into()).ok();
    let Answer { fitness, steps, died, .. } =
        answer.filter(|a| a.id.is_none_or(|echo| echo == id))?;
    let score = if fitness.is_null() { f64::NAN } else { fitness.as_f64()? };
    Some(Outcome::new(score).steps(steps.unwrap_or(1)).died(died))
}

#[cfg(test)]
mod tests {
    use genitor_solvers::{Instance, Settings, Stop};

    use super::*;

    #[test]
    fn a_request_is_one_line_with_names_as_text() {
        let task = Task {
            genes: &["depth".to_owned(), "\"rate\"\n".to_owned()],
            weights: &[3.0, 0.1],
            settings: &Settings::from([("Level", "2"), ("loud", "false")]),
            instance: Instance::seeded(1),
            time_limit: Default::default(),
            stop: &Stop::default(),
        };
        let expected = r#"{"id":4,"weights":{"depth":3,"\"rate\"\n":0.1},"seed":1327217884,"settings":{"Level":2,"loud":false}}"#;
        assert_eq!(request(&task, 4), format!("{expected}\n"));
    }

    #[test]
    fn only_an_object_with_a_fitness_is_an_answer() {
        let answer = |line: &str| answer(line, 4);
        assert_eq!(answer(r#"{"id": 4, "fitness": 1}"#), Some(Outcome::new(1.0)));
        assert_eq!(answer(r#"{"id": 3, "fitness": 1}"#), None);
        let full = answer("{\"fitness\": -2.5, \"steps\": 7, \"died\": true, \"info\": 1}\r\n");
        assert_eq!(full, Some(Outcome::new(-2.5).steps(7).died(true)));
        for word in ["NaN", "-Infinity", "null", "-nan", "inf"] {
            assert!(answer(&format!("{{\"fitness\": {word}}}")).unwrap().score.is_nan());
        }
        for stray in ["3", "[3]", "loading", "{}", "{\"fitness\": \"3\"}", "{\"fitness\": 1} x"] {
            assert_eq!(answer(stray), None, "{stray}");
        }
    }
}
