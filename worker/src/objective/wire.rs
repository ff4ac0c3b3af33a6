//! The two lines of JSON that a program exchanges for each task.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use genitor_datasets::Weight;
use genitor_proto::Scores;
use genitor_solvers::Outcome;
use regex::Regex;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::task::Task;
use crate::files::own_name;
use crate::genes;

/// What a program is asked for one task: the entries of an object.
#[derive(Clone, Debug)]
pub(super) struct Request(String);

impl Request {
    /// `is_packed` is for a program that has said that it takes [packed](push_weights) arrays.
    pub(super) fn new(task: &Task<'_>, is_packed: bool) -> Self {
        let mut request = r#""weights":"#.to_owned();
        push_weights(&mut request, task.values, is_packed);
        let (seed, settings) = (task.short_seed(), json!(task.settings));
        request += &format!(r#","seed":{seed},"settings":{settings}"#);
        if let Some(opponent) = task.opponent {
            request += r#","opponent":"#;
            push_weights(&mut request, opponent, is_packed);
        }
        let optional = [
            ("file_name", task.file_name.map(|name| quoted(&own_name(name)))),
            ("file_path", task.path.map(|path| quoted(&path.to_string_lossy()))),
            ("file", task.file().map(quoted)),
        ];
        for (key, value) in optional {
            if let Some(value) = value {
                request.extend([",\"", key, "\":", &value]);
            }
        }
        Self(request)
    }

    /// Its line, without a newline.
    pub(super) fn line(&self, id: u64) -> String {
        [&format!(r#"{{"id":{id},"#), &*self.0, "}"].concat()
    }
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// Appends the genes that are in use, as an object. A packed array is a `.npy` file in Base64, which is read
/// some twenty times as quickly as lists are. It is only for our Python package.
fn push_weights(request: &mut String, values: &[(&str, Option<Weight>)], is_packed: bool) {
    if !is_packed {
        return *request += &genes::json(values);
    }
    request.push('{');
    let in_use = values.iter().filter_map(|(name, value)| Some((name, value.as_ref()?)));
    for (nth, (name, value)) in in_use.enumerate() {
        request.extend([if nth > 0 { "," } else { "" }, &quoted(name), ":"]);
        if let Some(array) = value.array() {
            // Base64 needs no escapes, and a serialiser would look through megabytes for them.
            *request += r#"{"npy":""#;
            BASE64_STANDARD.encode_string(array.npy(), request);
            *request += r#""}"#;
        } else {
            *request += &json!(value).to_string();
        }
    }
    request.push('}');
}

/// Whether an answer says that its program takes packed arrays.
pub(super) fn takes_packed(line: &str) -> bool {
    line.contains(r#""genitor_packed": true"#)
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
pub(super) fn answer(line: &str, id: u64, task: &Task<'_>) -> Option<Answer> {
    #[derive(Deserialize)]
    struct Fields {
        id: Option<u64>,
        steps: Option<u64>,
        #[serde(default)]
        died: bool,
        #[serde(default)]
        error: Value,
        genitor_doubt: Option<String>,
    }

    let (object, _) = first_object(line).filter(|(_, is_alone)| *is_alone)?;
    let (fitness, scores) =
        (object.get("fitness").cloned(), object.get("scores").and_then(numbers));
    let fields = serde_json::from_value::<Fields>(object.into()).ok();
    let Fields { steps, died, error, genitor_doubt, .. } =
        fields.filter(|fields| fields.id.is_none_or(|echo| echo == id))?;
    let has_scores = scores.as_ref().is_some_and(|scores| !scores.is_empty());
    let fitness = match (fitness, error) {
        (Some(Value::Null), Value::String(error)) if !error.is_empty() => {
            return Some(Answer::Error(error));
        }
        (None, Value::String(error)) if !has_scores && !task.goals.is_empty() => {
            return Some(Answer::Error(error));
        }
        (Some(Value::Null), _) if !has_scores => {
            return Some(Answer::Scored(Outcome::new(f64::NAN), None));
        }
        (Some(fitness), _) => Some(number(&fitness)?),
        (None, _) => scores.as_ref().map(|_| None)?,
    };
    Some(task.settle(fitness, scores.unwrap_or_default()).map_or_else(Answer::Error, |score| {
        Answer::Scored(Outcome::new(score).steps(steps.unwrap_or(1)).died(died), genitor_doubt)
    }))
}

/// The JSON object that `text` begins with, and whether nothing follows it.
pub(super) fn first_object(text: &str) -> Option<(Map<String, Value>, bool)> {
    let parse = |text: &str| {
        let mut values = serde_json::Deserializer::from_str(text).into_iter();
        let object = values.next()?.ok()?;
        Some((object, text[values.byte_offset()..].trim().is_empty()))
    };
    // JSON has no words for these, but Python's and C's printers use them anyway.
    static WORDS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"([:,\[]\s*)-?(?:Infinity|NaN|inf|nan)(?-u:\b)").expect("it is valid")
    });
    parse(text).or_else(|| parse(&WORDS.replace_all(text, "${1}null")))
}

/// Null stands for a number that is not finite.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.is_null().then_some(f64::NAN))
}

/// The numbers in an object.
pub(super) fn numbers(object: &Value) -> Option<Scores> {
    let entries = object.as_object()?.iter();
    Some(entries.filter_map(|(name, value)| Some((name.clone(), number(value)?))).collect())
}

/// Whether an answer says which task it is for.
pub(super) fn echoes_id(line: &str) -> bool {
    serde_json::from_str::<Value>(line).is_ok_and(|answer| answer["id"].is_u64())
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use genitor_datasets::Text;
    use genitor_proto::{Goal, OnFailure};
    use genitor_solvers::Settings;

    use super::*;
    use crate::genes::Genes;
    use crate::watch::Watch;

    #[test]
    fn packing_changes_only_the_arrays() {
        let array = genitor_datasets::Array::filled(&[2], 0.5);
        let npy = BASE64_STANDARD.encode(array.npy());
        let values =
            [("\"a", Some(Weight::Array(array))), ("off", None), ("b", Some(Weight::Real(1.0)))];
        let (settings, watch) = (Settings::default(), Watch::default());
        let line =
            |is_packed| Request::new(&Task::sample(&values, &settings, &watch), is_packed).line(1);
        assert_eq!(line(true), line(false).replace("[0.5,0.5]", &format!(r#"{{"npy":"{npy}"}}"#)));
    }

    #[test]
    fn a_request_is_one_line_with_names_as_text() {
        let genes = Genes::named(&["depth".into(), "\"rate\"\n".into()], &[], OnFailure::Stop);
        let (values, watch) = (genes.values(&[3.0, 0.1]), Watch::default());
        let settings = Settings::from([("Level", "2"), ("loud", "false")]);
        let task = Task::sample(&values, &settings, &watch);
        let start = r#"{"id":4,"weights":{"depth":3,"\"rate\"\n":0.1},"seed":1327217884,"settings":{"Level":2,"loud":false}"#;
        assert_eq!(Request::new(&task, false).line(4), format!("{start}}}"));

        let text = Text::decode("games/a b", "1\r\n").unwrap();
        let instance = genitor_solvers::Instance { file: Some(&text), ..task.instance };
        let path = Some(Path::new("/c/a b"));
        let task = Task { instance, path, file_name: Some("games/a b"), ..task };
        let end = r#""file_name":"a b","file_path":"/c/a b","file":"1\n"}"#;
        assert_eq!(Request::new(&task, false).line(4), format!("{start},{end}"));
    }

    #[test]
    fn only_an_object_with_a_fitness_is_an_answer() {
        let (settings, watch) = (Settings::default(), Watch::default());
        let answer = |line: &str| answer(line, 4, &Task::sample(&[], &settings, &watch));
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

    #[test]
    fn named_scores_give_the_fitness_and_are_kept() {
        let (settings, watch) = (Settings::default(), Watch::default());
        let goals = [Goal { name: "cost".into(), minimise: Some(true), ..Goal::default() }];
        let task = Task { goals: &goals, ..Task::sample(&[], &settings, &watch) };
        let line = r#"{"scores": {"cost": 1.5, "info": 7, "lost": nan, "host": "a"}}"#;
        assert_eq!(answer(line, 4, &task), Some(Answer::Scored(Outcome::new(1.5).steps(1), None)));
        assert_eq!(watch.take_scores(), [("cost".into(), 1.5), ("info".into(), 7.0)].into());
        let missing = answer(r#"{"scores": {"cots": 1}}"#, 4, &task);
        assert!(matches!(missing, Some(Answer::Error(cause)) if cause.contains("only `cots`")));
        assert_eq!(answer(r#"{"error": "no"}"#, 4, &task), Some(Answer::Error("no".into())));
    }
}
