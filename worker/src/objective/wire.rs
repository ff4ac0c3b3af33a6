//! The two lines of JSON that a program exchanges for each task.

use genitor_solvers::Outcome;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::task::Task;
use crate::files::own_name;
use crate::genes;

/// What a program is asked for one task.
#[derive(Clone, Debug)]
pub(super) struct Request(String);

impl Request {
    pub(super) fn new(task: &Task<'_>) -> Self {
        let (weights, seed) = (genes::json(task.values), task.short_seed());
        let mut request = json!({ "weights": weights, "seed": seed, "settings": task.settings });
        let optional: [(_, Option<Value>); 4] = [
            ("opponent", task.opponent.map(genes::json)),
            ("file_name", task.file_name.map(|name| own_name(name).into())),
            ("file_path", task.path.map(|path| path.to_string_lossy().into())),
            ("file", task.file().map(Value::from)),
        ];
        for (key, value) in optional {
            if let Some(value) = value {
                request[key] = value;
            }
        }
        Self(request.to_string())
    }

    /// Its line, without a newline.
    pub(super) fn line(&self, id: u64) -> String {
        format!(r#"{{"id":{id},{}"#, &self.0[1..])
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Answer {
    /// With any [doubt](crate::watch::Watch::doubt) that the Python package has about it.
    Scored(Outcome, Option<String>),
    /// The program's own account of why it has no score.
    Error(String),
}

/// The answer to `id`, or `None` for any other line. A bare number is not taken: a stray print of
/// one would pass for an answer, and shift every later one to the wrong task.
pub(super) fn answer(line: &str, id: u64) -> Option<Answer> {
    #[derive(Deserialize)]
    struct Fields {
        id: Option<u64>,
        fitness: Value,
        steps: Option<u64>,
        #[serde(default)]
        died: bool,
        #[serde(default)]
        error: Value,
        genitor_doubt: Option<String>,
    }

    // JSON has no words for these, but Python's and C's printers use them anyway.
    let words = ["-Infinity", "Infinity", "NaN", "-inf", "inf", "-nan", "nan"];
    let repaired = || words.iter().fold(line.to_owned(), |line, word| line.replace(word, "null"));
    let object: Map<_, _> =
        serde_json::from_str(line).or_else(|_| serde_json::from_str(&repaired())).ok()?;
    let fields = serde_json::from_value::<Fields>(object.into()).ok();
    let Fields { fitness, steps, died, error, genitor_doubt, .. } =
        fields.filter(|fields| fields.id.is_none_or(|echo| echo == id))?;
    let score = match (fitness, error) {
        (Value::Null, Value::String(error)) if !error.is_empty() => {
            return Some(Answer::Error(error));
        }
        (Value::Null, _) => f64::NAN,
        (fitness, _) => fitness.as_f64()?,
    };
    Some(Answer::Scored(Outcome::new(score).steps(steps.unwrap_or(1)).died(died), genitor_doubt))
}

/// Whether an answer says which task it is for.
pub(super) fn echoes_id(line: &str) -> bool {
    serde_json::from_str::<Value>(line).is_ok_and(|answer| answer["id"].is_u64())
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use genitor_datasets::Text;
    use genitor_proto::OnFailure;
    use genitor_solvers::Settings;

    use super::*;
    use crate::genes::Genes;
    use crate::watch::Watch;

    #[test]
    fn a_request_is_one_line_with_names_as_text() {
        let genes = Genes::named(&["depth".into(), "\"rate\"\n".into()], &[], OnFailure::Stop);
        let (values, watch) = (genes.values(&[3.0, 0.1]), Watch::default());
        let settings = Settings::from([("Level", "2"), ("loud", "false")]);
        let task = Task::sample(&values, &settings, &watch);
        let start = r#"{"id":4,"weights":{"depth":3,"\"rate\"\n":0.1},"seed":1327217884,"settings":{"Level":2,"loud":false}"#;
        assert_eq!(Request::new(&task).line(4), format!("{start}}}"));

        let text = Text::decode("games/a b", "1\r\n").unwrap();
        let instance = genitor_solvers::Instance { file: Some(&text), ..task.instance };
        let path = Some(Path::new("/c/a b"));
        let task = Task { instance, path, file_name: Some("games/a b"), ..task };
        let end = r#""file_name":"a b","file_path":"/c/a b","file":"1\n"}"#;
        assert_eq!(Request::new(&task).line(4), format!("{start},{end}"));
    }

    #[test]
    fn only_an_object_with_a_fitness_is_an_answer() {
        let answer = |line: &str| answer(line, 4);
        let scored = |outcome| Some(Answer::Scored(outcome, None));
        assert_eq!(
            answer(r#"{"id": 4, "fitness": 1, "error": "small"}"#),
            scored(Outcome::new(1.0))
        );
        assert_eq!(answer(r#"{"id": 3, "fitness": 1}"#), None);
        let full = answer("{\"fitness\": -2.5, \"steps\": 7, \"died\": true, \"info\": 1}\r\n");
        assert_eq!(full, scored(Outcome::new(-2.5).steps(7).died(true)));
        assert_eq!(answer(r#"{"fitness": null, "error": "no"}"#), Some(Answer::Error("no".into())));
        assert!(echoes_id(r#"{"id": 4, "fitness": 1}"#) && !echoes_id(r#"{"fitness": 1}"#));
        for word in ["NaN", "-Infinity", "null", "-nan", "inf"] {
            let answer = answer(&format!("{{\"fitness\": {word}}}"));
            assert!(matches!(answer, Some(Answer::Scored(outcome, _)) if outcome.score.is_nan()));
        }
        for stray in ["3", "[3]", "loading", "{}", "{\"fitness\": \"3\"}", "{\"fitness\": 1} x"] {
            assert_eq!(answer(stray), None, "{stray}");
        }
    }
}
