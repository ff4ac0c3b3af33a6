//! Filling in a command's placeholders, for the shell to run or for a person to read.
//!
//! Which braces are placeholders depends on the template alone. To run it, each becomes the name of
//! an environment variable, so that nothing from a job is ever parsed by the shell.

use std::ffi::OsString;
use std::ops::Range;

use super::shell::{self, Quoting, Slot};
use crate::objective::rerun::{is_plain, quoted};

/// What a placeholder stands for.
#[derive(Clone, Debug)]
pub(super) enum Filling {
    /// Some words, most often one.
    Words(Vec<OsString>),
    /// A gene that is not in use.
    Unused,
    /// The value of a shell variable that the caller sets.
    Variable(&'static str),
    /// The placeholder itself.
    Standing,
}

impl Filling {
    pub(super) fn word(word: impl Into<OsString>) -> Self {
        Self::Words(vec![word.into()])
    }
}

/// A command, and the variables that it reads.
#[derive(Debug, Default)]
pub(super) struct Script {
    pub(super) text: String,
    pub(super) variables: Vec<(String, OsString)>,
}

#[derive(Clone, Debug)]
pub(super) struct Template {
    text: String,
    slots: Vec<Slot>,
}

impl Template {
    pub(super) fn new(text: &str) -> Result<Self, String> {
        if text.trim().is_empty() {
            return Err("it is empty".to_owned());
        }
        Ok(Self { slots: shell::slots(text)?, text: text.to_owned() })
    }

    /// The name in each placeholder.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.slots.iter().filter(|slot| !slot.is_escape).map(|slot| slot.name.as_str())
    }

    /// The script to run. It is an error if a value would not stay text where it stands.
    pub(super) fn script(&self, fill: impl Fn(&str) -> Filling) -> Result<Script, String> {
        for slot in self.slots.iter().filter(|slot| !slot.is_escape) {
            if let Filling::Words(words) = fill(&slot.name) {
                words.iter().try_for_each(|word| check(slot, &word.to_string_lossy()))?;
            }
        }
        Ok(self.filled(fill, |_, _| None))
    }

    /// The same command, with its values written out.
    pub(super) fn line(&self, fill: impl Fn(&str) -> Filling) -> String {
        let Script { text, variables } = self.filled(fill, literal);
        let set = |(name, value): &(_, OsString)| {
            format!("{name}={}; ", quoted(&value.to_string_lossy()))
        };
        variables.iter().map(set).chain([text.trim().to_owned()]).collect()
    }

    /// A word that `write` does not write goes into a variable.
    fn filled(
        &self,
        fill: impl Fn(&str) -> Filling,
        write: fn(&Slot, &str) -> Option<String>,
    ) -> Script {
        let (mut script, mut done) = (Script::default(), 0);
        for slot in &self.slots {
            let filling = if slot.is_escape { Filling::Standing } else { fill(&slot.name) };
            let range = self.replaced(slot, &fill);
            if range.start < done {
                continue;
            }
            let before = &self.text[done..range.start];
            // A word that goes takes one space with it.
            let has_gone =
                matches!(filling, Filling::Unused) && self.text[range.end..].starts_with(' ');
            script.text += before
                .strip_suffix(' ')
                .filter(|_| has_gone && slot.quoting == Quoting::Bare)
                .unwrap_or(before);
            done = range.end;
            match filling {
                Filling::Unused => {}
                Filling::Standing => script.text += &format!("{{{}}}", slot.name),
                Filling::Variable(name) => script.text += &reference(slot, name),
                Filling::Words(words) => {
                    let written = |word: OsString| {
                        write(slot, &word.to_string_lossy()).unwrap_or_else(|| {
                            let name = format!("genitor_{}", script.variables.len() + 1);
                            script.variables.push((name.clone(), word));
                            reference(slot, &name)
                        })
                    };
                    let words: Vec<_> = words.into_iter().map(written).collect();
                    script.text += &words.join(" ");
                }
            }
        }
        script.text += &self.text[done..];
        script
    }

    /// The text that a slot's filling takes the place of. A word stays while it has any value.
    fn replaced(&self, slot: &Slot, fill: impl Fn(&str) -> Filling) -> Range<usize> {
        let is_unused =
            |slot: &Slot| !slot.is_escape && matches!(fill(&slot.name), Filling::Unused);
        let is_empty = |word: &Range<usize>| {
            self.slots.iter().filter(|other| word.contains(&other.range.start)).all(is_unused)
        };
        slot.removable.clone().filter(is_empty).unwrap_or(slot.range.clone())
    }
}

fn check(slot: &Slot, word: &str) -> Result<(), String> {
    let place = match slot.quoting {
        _ if word.contains('\0') => "no command can take",
        Quoting::Arithmetic if word.parse::<f64>().is_err() => "is no number for $((...))",
        _ if slot.is_evaluated && !is_plain(word) => {
            "a second shell would read as code; pass it as an argument, as in \
             sh -c 'solve \"$1\"' sh {file}"
        }
        _ => return Ok(()),
    };
    Err(format!("`{{{}}}` is {:?}, which {place}", slot.name, format!("{word:.200}")))
}

/// The text that expands to the value of a variable, and to nothing else, at a slot.
fn reference(slot: &Slot, variable: &str) -> String {
    match slot.quoting {
        Quoting::Bare => format!("\"${{{variable}}}\""),
        Quoting::Single => format!("'\"${{{variable}}}\"'"),
        Quoting::Double | Quoting::Document | Quoting::Arithmetic => format!("${{{variable}}}"),
    }
}

/// The text that stands for `word` at a slot, where there is a simple one.
fn literal(slot: &Slot, word: &str) -> Option<String> {
    match slot.quoting {
        _ if slot.would_merge => None,
        _ if is_plain(word) => Some(word.to_owned()),
        _ if slot.in_backticks => None,
        Quoting::Bare => Some(quoted(word)),
        Quoting::Single => Some(word.replace('\'', r"'\''")),
        Quoting::Double | Quoting::Document | Quoting::Arithmetic => None,
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// `{off}` is not in use, `{all}` is two words, and any other placeholder is `value`.
    fn filling(value: &str) -> impl Fn(&str) -> Filling {
        move |name| match name {
            "off" => Filling::Unused,
            "all" => Filling::Words(vec!["--a=1".into(), format!("--b={value}").into()]),
            _ => Filling::word(value),
        }
    }

    fn line(template: &str, value: &str) -> String {
        Template::new(template).unwrap().line(filling(value))
    }

    /// What a template prints, which must be the same when it is run and when its line is pasted.
    fn output(template: &str, value: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        let run = |Script { text, variables }| {
            let mut shell = Command::new("sh");
            let output = shell.args(["-c", &text]).envs(variables).current_dir(&folder).output();
            String::from_utf8(output.unwrap().stdout).unwrap()
        };
        let ran = run(Template::new(template).unwrap().script(filling(value)).unwrap());
        let text = line(template, value);
        assert_eq!(run(Script { text: text.clone(), variables: Vec::new() }), ran, "{text}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0, "{text}");
        ran
    }

    /// Each prints `<VALUE>`.
    const PLACES: [&str; 14] = [
        "printf '<%s>' {x}",
        "printf '<%s>' '{x}'",
        "printf '<%s>' \"{x}\"",
        "printf %s \\<{x}\\>",
        "printf %s '<{x}>' # it's {x}",
        "printf %s \"$(printf '<%s>' {x})\"",
        "printf %s \"$(printf %s \"$(printf %s '<{x}')\")>\"",
        "printf %s \"`printf '<%s>' {x}`\"",
        "printf %s \"$(case a in a) printf '<%s>' {x};; esac)\"",
        "printf '<%s>' \"${nothing:-{x}}\"",
        "printf '<%s>' $nothing{x}",
        "printf '<%s>' {x}>&1",
        "show() { printf '<%s>' {x}; }; (show)",
        "printf %s \"$(cat <<END\n<{x}>\nEND\n)\"",
    ];

    fn stays_text(value: &str) {
        // A value that ends in a line break would lose it within `$(...)`.
        for place in
            PLACES.iter().filter(|place| !value.ends_with('\n') || !place.contains("'<{x}')"))
        {
            assert_eq!(output(place, value), format!("<{value}>"), "{place}");
        }
    }

    #[test]
    fn a_value_stays_text_wherever_it_stands() {
        for value in [
            "2",
            "",
            "a b",
            "$(touch x)",
            "it's",
            "`touch x`",
            "\"; touch x; \"",
            "*",
            "\\",
            "{x}",
            "a\nEND\ntouch x",
        ] {
            stays_text(value);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 12,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn so_does_any_other(value in r#"[ -/:-@\[-`{-~aé\n]{0,12}"#) {
            stays_text(&value);
        }

        #[test]
        fn any_template_is_read_or_refused(
            templates in prop::collection::vec(r#"([ \n"'`$()<\\{}#é-]|\{x\}|\{off\}|\$\(|<<){0,14}"#, 200)
        ) {
            for template in templates.iter().flat_map(|text| Template::new(text)) {
                let script = template.script(filling("987654"));
                prop_assert!(!script.unwrap().text.contains("987654"));
            }
        }
    }

    #[test]
    fn the_shells_own_braces_are_left_alone() {
        for text in [
            "awk '{print $1}' | awk '{print}' | awk '{n--} END {exit}'",
            "echo ${HOME} \"${HOME}\" '${HOME}' {a,b} {1..3} {a..z} \\{x} {}",
            "{ grep -E 'a{2}'; }",
            "cat <<'END'\nit's $(\nEND",
        ] {
            assert_eq!(line(text, "1"), text);
        }
        assert_eq!(line(r#"jq '{{x}}' '{"a":{x}}'"#, "1"), r#"jq '{x}' '{"a":1}'"#);
    }

    #[test]
    fn a_gene_that_is_not_in_use_takes_its_option_away() {
        for (template, expected) in [
            ("run --a={off} --b {off} -c{off} \"--d={off}\" -e {x}", "run -e 1"),
            ("A={off} run --a=1 {off} -- {off}", "run --a=1 --"),
            ("run {x},{off} \"{off}\" 'f({off})'", "run 1, \"\" 'f()'"),
            ("run $(other --a={off}:{off})", "run $(other )"),
        ] {
            assert_eq!(line(template, "1"), expected);
        }
    }

    #[test]
    fn all_the_genes_are_words_of_their_own_unless_quoted() {
        assert_eq!(output("printf '<%s>' {all} '{all}'", "a b"), "<--a=1><--b=a b><--a=1 --b=a b>");
    }

    #[test]
    fn a_value_that_would_be_read_as_code_is_refused() {
        assert_eq!(output("echo $(( ({x}) * 2 )); timeout 9 sh -c 'echo {x}'", "-4"), "-8\n-4\n");
        assert_eq!(output("sh -c 'printf %s \"$1\"' sh {x}", "a; b"), "a; b");
        for template in
            ["echo $(({x}))", "/bin/bash -ec 'run {x}'", "eval run {x}", "ssh host run {all}"]
        {
            let script = Template::new(template).unwrap().script(filling("a[$(touch x)]"));
            assert!(script.is_err(), "{template}");
        }
    }

    #[test]
    fn a_template_that_the_shell_could_not_read_is_refused() {
        for (template, cause) in [
            (" ", "it is empty"),
            ("echo it's", "it lacks a closing '"),
            ("echo \"$(date\"", "it lacks a closing \""),
            ("echo $(date", "it lacks a closing )"),
            ("cat <<'END'\n{x}\nEND", "`{x}` cannot be filled in after <<'END'; write <<END"),
            (&"$(".repeat(9999), "it has more than 50 substitutions within each other"),
        ] {
            assert_eq!(Template::new(template).unwrap_err(), cause);
        }
    }
}
