//! Templates against plain twins of `cmd`'s reading and a program's. `.ci/wine` runs some for real.

use genitor_system::{Program, Redirection, Stream};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const HOSTILE: [&str; 12] = [
    "a b",
    "& echo > RAN",
    "\"& echo > RAN &\"",
    "\\\" | echo > RAN",
    "%PATH%",
    "%CMDCMDLINE:~-1%&echo>RAN",
    "!PATH!",
    "a^&b",
    "x\necho > RAN\r\n",
    "a b\\",
    ") & (echo",
    "größe ＂",
];

/// `{off}` is not in use, `{all}` is two words, and any other placeholder is `value`.
fn filling(value: &str) -> impl Fn(&str) -> Filling {
    move |name| match name {
        "off" => Filling::Unused,
        "all" => Filling::Words(vec!["--a=1".into(), format!("--b={value}").into()]),
        _ => Filling::word(value),
    }
}

fn launch(template: &str, value: &str, is_trusted: bool) -> Result<Launch, String> {
    Template::new(template)?.launch(filling(value), is_trusted)
}

fn script(template: &str, value: &str) -> String {
    match launch(template, value, true) {
        Ok(Launch::Script { text, .. }) => text,
        other => panic!("{template} gives {other:?}"),
    }
}

/// The arguments that a C program finds in a line.
fn arguments(line: &str) -> Vec<String> {
    let (mut all, mut present, mut is_quoted) = (Vec::new(), None::<String>, false);
    let mut letters = line.chars().peekable();
    while let Some(letter) = letters.next() {
        if (letter == ' ' || letter == '\t') && !is_quoted {
            all.extend(present.take());
            continue;
        }
        let word = present.get_or_insert_default();
        match letter {
            '\\' => {
                let count = 1 + std::iter::from_fn(|| letters.next_if_eq(&'\\')).count();
                let escapes = letters.peek() == Some(&'"');
                *word += &"\\".repeat(if escapes { count / 2 } else { count });
                word.extend(letters.next_if(|_| escapes && count % 2 == 1));
            }
            '"' if is_quoted && letters.next_if_eq(&'"').is_some() => word.push('"'),
            '"' => is_quoted = !is_quoted,
            _ => word.push(letter),
        }
    }
    all.into_iter().chain(present).collect()
}

/// What `cmd` acts on in a line, other than quotes.
fn syntax(line: &str) -> String {
    let mut is_quoted = false;
    let acts = |letter: &char| {
        is_quoted ^= *letter == '"';
        "%!\r\n".contains(*letter) || (!is_quoted && "&|<>()^".contains(*letter))
    };
    line.chars().filter(acts).collect()
}

/// The arguments that `show` gets, once it is sure that `cmd` finds no more to do than for a number.
fn shown(template: &str, value: &str, is_trusted: bool) -> Result<Vec<String>, String> {
    Ok(match launch(template, value, is_trusted)? {
        Launch::Program(program) => arguments(&program.arguments),
        Launch::Script { text, .. } => {
            assert!(is_trusted || is_inert(value), "{text}");
            assert_eq!(syntax(&text), syntax(&script(template, "1")), "{text}");
            arguments(text.trim_end_matches(" | sort")).split_off(1)
        }
    })
}

#[test]
fn the_twin_splits_microsofts_examples_as_their_table_says() {
    for (line, expected) in [
        (r#""a b c" d e"#, ["a b c", "d", "e"]),
        (r#""ab\"c" "\\" d"#, [r#"ab"c"#, r"\", "d"]),
        (r#"a\\\b d"e f"g h"#, [r"a\\\b", "de fg", "h"]),
        (r#"a\\\"b c d"#, [r#"a\"b"#, "c", "d"]),
        (r#"a\\\\"b c" d e"#, [r"a\\b c", "d", "e"]),
    ] {
        assert_eq!(arguments(line), expected);
    }
}

#[test]
fn any_text_arrives_whole_as_an_argument_of_a_program() {
    for (value, is_trusted) in HOSTILE.iter().flat_map(|value| [(value, false), (value, true)]) {
        let got = shown(r#"show {x} "{x}" --a={x} C:\data\{x} {all}"#, value, is_trusted).unwrap();
        let expected = ["@", "@", "--a=@", r"C:\data\@", "--a=1", "--b=@"];
        assert_eq!(got, expected.map(|word| word.replace('@', value)));
    }
}

#[test]
fn a_program_keeps_its_redirections_and_may_be_let_fail() {
    let template = r#""C:\my bin\show" -n 1 {x} <{x} 2>&1 >> log 2> nul || exit 0"#;
    let program = Program {
        name: r"C:\my bin\show".to_owned(),
        arguments: r#"-n 1 "a&b""#.to_owned(),
        redirections: vec![
            Redirection::Read("a&b".into()),
            Redirection::Merge(Stream::Errors),
            Redirection::Append(Stream::Output, "log".into()),
            Redirection::Write(Stream::Errors, "nul".into()),
        ],
        ignores_status: true,
    };
    assert_eq!(launch(template, "a&b", false), Ok(Launch::Program(program)));
    for template in ["python run.py {x}", "PowerShell -NoProfile -File run.ps1 -Name {x}"] {
        assert!(matches!(launch(template, "a&b", false), Ok(Launch::Program(_))), "{template}");
    }
}

#[test]
fn anywhere_else_the_task_fails_and_says_what_to_write() {
    for template in [
        "show {x} | sort",
        "cd data && show {x}",
        "(show {x})",
        "echo {x}",
        "SET n={x}",
        "@call show {x}",
        "for %i in ({x}) do show %i",
        r"%TOOLS%\show {x}",
        r#"show \" {x} \""#,
        "show a({x})",
        "show {x}.txt",
        "{x}",
        "{off} {x}",
        "run.cmd {x}",
        r#""C:\a b\RUN.BAT. " {x}"#,
        r"C:\Windows\System32\CMD.exe /c show {x}",
        "timeit cmd /c show {x}",
        "powershell show {x}",
        "pwsh -c show -File run.ps1 {x}",
        "powershell -File {x}",
        "wsl show {x}",
        "forfiles /c {x}",
        "py -c {x}",
        r"C:\Python311\Python.exe -c {x}",
        "bash.exe -c {x}",
        "ssh host show {x}",
    ] {
        let path = Filling::Path("/cache/a&b".into());
        for filling in [Filling::word("a&b"), path] {
            let fill = |name: &str| if name == "off" { Filling::Unused } else { filling.clone() };
            let cause = Template::new(template).unwrap().launch(fill, false).expect_err(template);
            assert!(
                cause.contains("`python run.py {x}`") && cause.contains("--allow-text"),
                "{cause}"
            );
        }
    }
}

#[test]
fn numbers_plain_words_and_the_workers_own_folders_go_anywhere() {
    for word in ["-1.5e3", "a.b/c:d,e+f=g", r"data\a~1"] {
        let Ok(Launch::Script { text, .. }) = launch("cmd /c echo {x} | sort", word, false) else {
            panic!("{word} is refused");
        };
        assert_eq!(text, format!("cmd /c echo {word} | sort"));
    }
    let file = |_: &str| Filling::Path("/R & D/a.cnf".into());
    let launch = Template::new("type {file} | sort").unwrap().launch(file, false);
    assert!(
        matches!(launch, Ok(Launch::Script { text, .. }) if text == r#"type "/R & D/a.cnf" | sort"#)
    );
}

#[test]
fn a_trusted_jobs_text_is_quoted_where_that_is_enough_and_refused_where_not() {
    assert_eq!(script(r#"show a^&{x} "<{x}>" | sort"#, "b c"), r#"show "a&b c" "<b c>" | sort"#);
    for (template, value, cause) in [
        ("show {x} | sort", "50%", "which `cmd` cannot pass on"),
        ("echo {x}", "a\nb", "the command runs no program directly"),
        ("cmd /c show {x}", "a b", "a second shell would read as code"),
        ("bash -c {x}", "a b", "a second shell would read as code"),
        (r#"show "say \"{x}\"""#, "a&b", "cannot be quoted beside"),
        ("show {x}", "a\0b", "no command can take"),
    ] {
        let error = launch(template, value, true).expect_err(template);
        assert!(error.contains(cause) && !error.contains("--allow-text"), "{error}");
    }
}

#[test]
fn a_value_never_merges_with_what_is_around_it() {
    assert_eq!(script("echo {x}>out 2>&1", "2"), "echo 2 >out 2>&1");
    assert_eq!(script(r#"show {x} "data\{x}" "{x}""#, ""), r#"show "" data\ """#);
    assert_eq!(script(r#"show "a {x}" b"#, r"c\"), r#"show "a c\\" b"#);
    assert_eq!(
        script(r#"show {{x}} ^{x} "{\"a\":{x}}" %A%{x}%B%"#, "1"),
        r#"show {x} ^{x} "{\"a\":1}" %A%1%B%"#
    );
}

#[test]
fn a_gene_that_is_not_in_use_takes_its_option_away() {
    for (template, expected) in [
        (r#"run --a={off} --b {off} -c{off} "--d={off}" /f {off} -e {x}"#, "run -e 1"),
        (r#"run {x},{off} "{off}" -- {off}"#, r#"run 1, "" --"#),
        ("set w={off}&& run < {off}", r#"set w=&& run < """#),
    ] {
        assert_eq!(script(template, "1"), expected);
    }
}

#[test]
fn a_line_too_long_for_cmd_does_without_it() {
    let long = "1".repeat(LINE_UNITS);
    assert!(matches!(launch("show {x}", &long, false), Ok(Launch::Program(_))));
    assert!(launch("show {x} | sort", &long, false).unwrap_err().contains("`cmd`'s limit"));
    assert!(launch("show {x}{x}{x}{x}{x}", &long, false).unwrap_err().contains("`{json}`"));
}

#[test]
fn a_line_is_given_only_if_it_is_safe_to_paste() {
    let line = |value| Template::new("show {x}").unwrap().line(filling(value));
    assert_eq!(line("a & b").unwrap(), r#"show "a & b""#);
    assert_eq!(["$(calc)", "%PATH%", "\"", "a\nb"].map(line), [None, None, None, None]);
}

#[test]
fn a_template_that_cmd_would_misread_is_refused() {
    for (template, cause) in [
        (" ", "it is empty"),
        ("echo \"a", "it lacks a closing \""),
        ("echo a^", "it ends with a `^`"),
        ("echo a\necho b", "`cmd` takes one line; join commands with `&&`"),
        ("echo %{x}%", "`{x}` stands between two `%`, so it would name a variable"),
    ] {
        assert_eq!(Template::new(template).unwrap_err(), cause);
    }
}

/// Words of a template, and the argument that each is with `@` for the value.
const PLACES: [(&str, &str); 9] = [
    ("{x}", "@"),
    ("\"{x}\"", "@"),
    ("--a={x}", "--a=@"),
    ("{x}{x}", "@@"),
    (r"data\{x}", r"data\@"),
    (r#""my data\{x}""#, r"my data\@"),
    (r#"{x}"a b""#, "@a b"),
    (r#""a {x}"{x}"#, "a @@"),
    (r#""a"{x}"b""#, "a@b"),
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_value_arrives_whole_or_the_task_fails(
        places in prop::collection::vec(select(&PLACES[..]), 1..4),
        value in r#"[a \\&^(]{0,4}|([ -~é\t\n]|\\|"){0,8}"#,
        has_pipe: bool,
        is_trusted: bool,
    ) {
        let (words, meant): (Vec<_>, Vec<_>) = places.into_iter().unzip();
        let template = format!("show {}{}", words.join(" "), if has_pipe { " | sort" } else { "" });
        let expected: Vec<_> = meant.iter().map(|word| word.replace('@', &value)).collect();
        match shown(&template, &value, is_trusted) {
            Ok(got) => prop_assert_eq!(got, expected),
            Err(_) => prop_assert!(!(is_inert(&value) || is_trusted && quoting::is_quotable(&value))),
        }
    }

    #[test]
    fn no_text_adds_to_what_cmd_does_in_any_template(
        template in r#"([ "\\&|<>(){}2é-]|\{x\}|\{off\}|\{all\}|%a%){0,12}"#,
        value in select(&HOSTILE[..]),
    ) {
        if let Ok(Launch::Script { text, .. }) = launch(&template, value, true) {
            prop_assert_eq!(syntax(&text), syntax(&script(&template, "1")));
        }
    }
}
