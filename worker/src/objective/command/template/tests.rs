//! Templates against a real shell.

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
    let run = |shell, Script { text, variables }| {
        let mut shell = Command::new(shell);
        let output = shell.args(["-c", &text]).envs(variables).current_dir(&folder).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let script = || Template::new(template).unwrap().script(filling(value), true).unwrap();
    let ran = run("sh", script());
    assert_eq!(run("bash", script()), ran);
    let text = line(template, value);
    assert_eq!(run("sh", Script { text: text.clone(), variables: Vec::new() }), ran, "{text}");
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
    for place in PLACES.iter().filter(|place| !value.ends_with('\n') || !place.contains("'<{x}')"))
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
        cases: 8,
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
            let script = template.script(filling("987654"), false);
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
fn a_command_stays_whole_without_a_gene_that_is_not_in_use() {
    for (template, expected) in [
        ("a={off}; echo 1", "1\n"),
        ("a={off} b={off} && echo \"${a-unset}\"", "unset\n"),
        ("a={x} b={off}; echo $a", "1\n"),
        ("if true; then a={off}; fi; { b={off}; }; (c={off}); echo $(echo 1) {off}", "1\n"),
        ("export A={off} B={off}; echo 1", "1\n"),
        ("export A={x} B={off}; echo $A", "1\n"),
        ("echo 1 | {off} | cat", "1\n"),
        ("case {off} in '') echo 1;; esac", "1\n"),
        ("cat < {off} || echo 1", "1\n"),
    ] {
        assert_eq!(output(template, "1"), expected, "{template}");
    }
}

#[test]
fn a_name_may_have_indices() {
    assert_eq!(line("run {Shield[0][1]} {a[b].c} {[0]} {a[0}", "1"), "run 1 1 {[0]} {a[0}");
}

#[test]
fn all_the_genes_are_words_of_their_own_unless_quoted() {
    assert_eq!(output("printf '<%s>' {all} '{all}'", "a b"), "<--a=1><--b=a b><--a=1 --b=a b>");
}

#[test]
fn a_value_that_would_plainly_be_code_is_refused_even_from_a_trusted_job() {
    assert_eq!(output("echo $(( ({x}) * 2 )); timeout 9 sh -c 'echo {x}'", "-4"), "-8\n-4\n");
    assert_eq!(output("sh -c 'printf %s \"$1\"' sh {x}", "a; b"), "a; b");
    for template in
        ["echo $(({x}))", "/bin/bash -ec 'run {x}'", "eval run {x}", "ssh host run {all}"]
    {
        let script = Template::new(template).unwrap().script(filling("a[$(touch x)]"), true);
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
