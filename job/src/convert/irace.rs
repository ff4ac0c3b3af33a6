//! irace's parameter file: a line of `name "switch" type (values) | condition` for each parameter.

use genitor_datasets::{
    InputError, Line, Text, is_plain_word, shell_word, toml_string, unknown_name,
};

use super::condition::{Condition, Manner};
use super::conversion::{Conversion, Converted, inline_table, number, parse_number};

/// The widest integer range whose values a condition can list.
const MOST_LISTED: f64 = 1_000.0;

struct Parameter<'a> {
    line: Line<'a>,
    name: &'a str,
    switch: &'a str,
    domain: Domain<'a>,
    condition: &'a str,
}

enum Domain<'a> {
    Choices {
        values: Vec<&'a str>,
        is_ordered: bool,
    },
    Range {
        min: f64,
        max: f64,
        is_integer: bool,
        is_log: bool,
    },
    /// A range with an end that is worked out from other parameters.
    Dependent,
}

pub(super) fn convert(text: &Text) -> Result<Conversion, InputError> {
    text.exact_content()?;
    let mut parameters = Vec::new();
    let mut losses = Vec::new();
    let mut section = None;
    // A title has neither the quotes of a switch nor the brackets of the values.
    let lines = text.lines().filter(|line| !line.is_comment());
    for line in lines.skip_while(|line| !line.text().contains(['"', '(', '['])) {
        let data = line.text().split('#').next().unwrap_or_default().trim();
        if data.starts_with('[') {
            section = Some(match &*data.to_lowercase() {
                "[forbidden]" => "is not forbidden: have the program fail there, and it ranks last",
                "[global]" => "is left out: real genes have every digit, unless given a `step`",
                _ => return Err(line.error("expected [forbidden] or [global]")),
            });
        } else if let Some(loss) = section {
            losses.push(line.error(format!("`{data}` {loss}")));
        } else {
            parameters.push(Parameter::parse(line).map_err(|cause| line.error(cause))?);
        }
    }
    let mut genes = Vec::new();
    let (mut assignments, mut command) = (String::new(), "PROGRAM {file}".to_owned());
    for parameter in &parameters {
        let Parameter { line, name, .. } = parameter;
        let mut lose = |loss: &str| losses.push(line.error(format!("`{name}` {loss}")));
        let Some(mut keys) = parameter.domain.keys(&mut lose) else { continue };
        let when = parameter.when(&parameters, &mut lose)?;
        let (assignment, words) = parameter.words(when.is_some());
        assignments += &assignment;
        command = format!("{command} {words}");
        keys.extend(when.map(|when| ("when", when)));
        genes.push(Converted { line: line.number(), name: (*name).to_owned(), keys });
    }
    losses.sort_by_key(InputError::line);
    let template = assignments + &command;
    Ok(Conversion { direction: Some("minimise"), genes, template, score: Some("irace"), losses })
}

impl<'a> Parameter<'a> {
    fn parse(line: Line<'a>) -> Result<Self, String> {
        let form = "expected a name, a switch in quotes, a type, and values in brackets";
        let (name, rest) = line.text().split_once(char::is_whitespace).ok_or(form)?;
        if !name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c)) {
            return Err(format!("`{name}` is no name: {form}"));
        }
        let (switch, rest) = quoted(rest.trim_start()).ok_or(form)?;
        let (kind, rest) = rest.split_once('(').ok_or(form)?;
        let (values, rest) = bracketed(rest).ok_or("the values have no closing bracket")?;
        let condition = match rest.trim_start().strip_prefix('|') {
            Some(condition) => condition,
            None if rest.split('#').next().is_some_and(|rest| rest.trim().is_empty()) => "",
            None => return Err(format!("expected `|` and a condition, and not `{}`", rest.trim())),
        };
        let domain = Domain::new(&kind.replace(char::is_whitespace, "").to_lowercase(), values)?;
        Ok(Self { line, name, switch, domain, condition })
    }

    /// As much of its condition as `when` can say.
    fn when(
        &self,
        all: &[Self],
        lose: &mut impl FnMut(&str),
    ) -> Result<Option<String>, InputError> {
        if self.condition.is_empty() {
            return Ok(None);
        }
        let Some(condition) = Condition::parse(self.condition) else {
            lose("is always in use: its condition is more than comparisons with constants");
            return Ok(None);
        };
        let find = |name: &str| {
            let unknown = || unknown_name("parameter", name, all.iter().map(|other| other.name));
            all.iter().find(|other| other.name == name).ok_or_else(|| self.line.error(unknown()))
        };
        let parts = condition.parts();
        let mut seen = Vec::new();
        let mut when = Vec::new();
        for part in &parts {
            let others = part.names().into_iter().map(find).collect::<Result<Vec<_>, _>>()?;
            let Self { name, .. } = others[0];
            let is_on_it = |part: &&&Condition| part.names().iter().all(|other| other == name);
            if !is_on_it(&part) {
                lose("loses the part of its condition that joins several parameters by `|` or `!`");
            } else if !seen.contains(name) {
                seen.push(name);
                let own: Vec<_> = parts.iter().filter(is_on_it).copied().collect();
                match others[0].values_that_meet(&own) {
                    Ok(list) if list == "[]" => {
                        let cause = format!("no value of `{name}` meets this condition");
                        return Err(self.line.error(cause));
                    }
                    Ok(list) => when.push((*name, list)),
                    Err(why) => lose(&format!("loses its condition on `{name}`, {why}")),
                }
            }
        }
        Ok((!when.is_empty()).then(|| inline_table(when.iter().map(|(name, list)| (*name, list)))))
    }

    /// The list of `when` for some conditions on it alone, or why there is none.
    fn values_that_meet(&self, conditions: &[&Condition]) -> Result<String, &'static str> {
        let meets = |value: Option<&str>, manner| {
            conditions.iter().all(|condition| condition.holds(value, manner) == Some(true))
        };
        let in_r = Manner::AsInR { is_choice: matches!(self.domain, Domain::Choices { .. }) };
        let list = |manner| self.domain.list(|value| meets(Some(value), manner));
        match list(in_r) {
            None => Err("which has too many values to list"),
            _ if !self.condition.is_empty() && meets(None, in_r) => {
                Err("which also holds while that is not in use")
            }
            found if found != list(Manner::AsItReads) => {
                Err("which irace compares as text, and not as numbers")
            }
            Some(list) => Ok(list),
        }
    }

    /// What the template needs before the program for it, and its words after the program. irace
    /// joins its switch to its value, and a shell splits that into words.
    fn words(&self, is_conditional: bool) -> (String, String) {
        let mut words: Vec<_> = self.switch.split_whitespace().map(shell_word).collect();
        let is_joined = !self.switch.ends_with(char::is_whitespace);
        let prefix = if is_joined { words.pop().unwrap_or_default() } else { String::new() };
        // A gene that is not in use takes with it its own word, or one option just before.
        let goes_whole = match &words[..] {
            [] => prefix.is_empty() || is_plain_word(&prefix),
            [option] if !is_joined => {
                option.starts_with('-')
                    && option.contains(char::is_alphabetic)
                    && !option.contains('=')
            }
            _ => false,
        };
        let name = self.name;
        if self.domain.has_single_words() && (goes_whole || !is_conditional) {
            words.push(format!("{prefix}{{{name}}}"));
            return (String::new(), words.join(" "));
        }
        // An unquoted variable is split as irace's value is, and is not set while that is not in use.
        let variable = format!("irace_{}", self.line.number());
        words.push(format!("{prefix}${variable}"));
        let words = words.join(" ");
        let words = if is_conditional { format!("${{{variable}+{words}}}") } else { words };
        (format!("{variable}={{{name}}}; "), words)
    }
}

impl<'a> Domain<'a> {
    fn new(kind: &str, values: Vec<&'a str>) -> Result<Self, String> {
        match (kind, &values[..]) {
            ("c" | "o", _) => Ok(Self::Choices { values, is_ordered: kind == "o" }),
            ("i" | "r" | "i,log" | "r,log", [min, max]) => {
                let is_integer = kind.starts_with('i');
                let is_log = kind.ends_with("log");
                let ends = parse_number(min).zip(parse_number(max));
                Ok(ends.map_or(Self::Dependent, |(min, max)| Self::Range {
                    min,
                    max,
                    is_integer,
                    is_log,
                }))
            }
            ("i" | "r" | "i,log" | "r,log", _) => Err("a range has two ends".to_owned()),
            _ => Err(format!("the type `{kind}` is none of c, o, i, r, `i,log` and `r,log`")),
        }
    }

    /// Whether each value is one word, but for spaces after it.
    fn has_single_words(&self) -> bool {
        let is_word = |value: &str| !value.is_empty() && !value.contains(char::is_whitespace);
        !matches!(self, Self::Choices { values, .. } if !values.iter().all(|v| is_word(v.trim_end())))
    }

    /// The keys of its gene, if it can have one.
    fn keys(&self, lose: &mut impl FnMut(&str)) -> Option<Vec<(&'static str, String)>> {
        match *self {
            Self::Choices { ref values, is_ordered } => {
                if is_ordered && values.len() > 2 {
                    lose("loses the order of its values");
                }
                Some(vec![("choices", self.list(|_| true)?)])
            }
            Self::Range { min, max, is_integer, is_log } => {
                let mut keys = vec![("min", number(min)), ("max", number(max))];
                keys.extend(is_integer.then(|| ("integer", true.to_string())));
                keys.extend(is_log.then(|| ("scale", toml_string("log"))));
                Some(keys)
            }
            Self::Dependent => {
                lose("is left out: an end of its range is not a number");
                None
            }
        }
    }

    /// Those of its values that are `wanted`, in TOML, if there are few enough to list.
    fn list(&self, wanted: impl Fn(&str) -> bool) -> Option<String> {
        let values: Vec<String> = match *self {
            Self::Choices { ref values, .. } => values.iter().map(|&v| v.to_owned()).collect(),
            Self::Range { min, max, is_integer: true, .. } if max - min < MOST_LISTED => {
                (min as i64..=max as i64).map(|value| value.to_string()).collect()
            }
            _ => return None,
        };
        // They become numbers only if the program would get them spelt as they are here.
        let is_plain = |value: &String| {
            parse_number(value).is_some_and(|n| n.to_string() == *value && number(n) == *value)
        };
        let are_numbers = values.iter().all(is_plain);
        let values = values.into_iter().filter(|value| wanted(value));
        let values: Vec<_> =
            values.map(|v| if are_numbers { v } else { toml_string(v.trim_end()) }).collect();
        Some(format!("[{}]", values.join(", ")))
    }
}

/// The text inside the quotes that `text` starts with, and what follows them.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// The value that `text` starts with, which may be a call such as `min(n, 10)`, and what follows it.
fn unquoted(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let end = text.find(|c| {
        let is_end = depth == 0 && matches!(c, ',' | ')');
        depth += i32::from(c == '(') - i32::from(c == ')');
        is_end
    })?;
    Some((text[..end].trim(), &text[end..]))
}

/// The values up to the bracket that closes a list, and what follows it.
fn bracketed(mut text: &str) -> Option<(Vec<&str>, &str)> {
    let mut values = Vec::new();
    loop {
        let start = text.trim_start();
        let (value, rest) = quoted(start).or_else(|| unquoted(start))?;
        values.push(value);
        match rest.trim_start().split_at_checked(1)? {
            (",", rest) => text = rest,
            (")", rest) => return Some((values, rest)),
            _ => return None,
        }
    }
}
