//! A job's text on a worker, whose owner has not allowed it everywhere.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// Each makes the file `RAN` in some place where a shell could read it.
const PAYLOADS: [&str; 10] = [
    "a[$(touch RAN)]",
    "$(touch RAN)",
    "`touch RAN`",
    "touch RAN",
    "; touch RAN #",
    "'; touch RAN; '",
    "\"; touch RAN; \"",
    "x\ntouch RAN\n",
    ">RAN",
    "\\'; touch RAN #",
];

/// Commands in which `@` is a placeholder. Each hands its text to `./show` as it is.
const DIRECT: [&str; 9] = [
    "./show @",
    "exec ./show '@' 2>&1 || true",
    "LIMIT=@ ./show \"@\" < /dev/null",
    "sh show @",
    "timeout 9 bash ./show \\\n  @",
    "$PWD/show @",
    "./show {off} @ --d {off}",
    "{nothing} ./show @",
    "awk 'BEGIN { printf \"<%s>\", ARGV[1] }' @",
];

/// Each lets a shell evaluate its text, or could.
const INDIRECT: [&str; 38] = [
    "n=@; echo $((n * 2)) | tail -1",
    "echo \"echo @\" | sh",
    "$SHELL -c \"echo @\"",
    "$SHELL -c @",
    "\"/bin/sh\" -c \"echo @\"",
    "'/bin/'s\\h -c @",
    "sh -c -- @",
    "{shell} -c @",
    "env A=1 nice bash -o posix -c @",
    "bash -c 'echo $(($1))' bash @",
    "sh <<END\necho @\nEND",
    "sh <<< @",
    "echo @ > saved; . ./saved",
    "echo @ > saved\nsh saved",
    "e=eval; $e echo @",
    "command eval @",
    "flock lock -c @",
    "env -S @",
    "env -vS @",
    "BASH_ENV=@ bash show",
    "xargs @",
    "let n=@",
    "echo $[@]",
    "echo ${list[@]}",
    "[[ @ -lt 3 ]]",
    "a=@; echo ${!a}",
    "f() { eval \"$1\"; }; f @",
    "./show $(sh -c @)",
    "./show `eval @`",
    "@",
    "{off} @",
    "A=1 @",
    "./a=b @",
    "/bin/[s]h -c @",
    "awk @",
    "awk 'BEGIN { system(\"echo @\") }'",
    "perl -e @",
    "python3.11 -c @",
];

/// The shell's own commands that evaluate an argument. `env` does not find them, or finds a program.
const BUILT_IN: [&str; 6] =
    ["declare -i n=@", "printf -v @ 1", "test -v @", "read @", "unset @", "builtin export @"];

fn script(template: &str, filling: &Filling) -> Result<Script, String> {
    let fill = |name: &str| match name {
        "off" | "nothing" => Filling::Unused,
        "shell" => Filling::word("sh"),
        _ => filling.clone(),
    };
    Template::new(&template.replace('@', "{x}"))?.script(fill, false)
}

/// What each shell prints, once it is sure that nothing has run.
fn run(Script { text, variables }: &Script) -> [String; 2] {
    let folder = tempfile::tempdir().unwrap();
    let show = folder.path().join("show");
    // By a process of its own, since a file cannot be run while any has it open for writing.
    let mut writer = Command::new("sh");
    writer.args(["-c", r#"printf '#!/bin/sh\nprintf "<%%s>" "$@"' > "$0""#]).arg(&show);
    assert!(writer.status().unwrap().success());
    std::fs::set_permissions(show, PermissionsExt::from_mode(0o700)).unwrap();
    ["sh", "bash"].map(|shell| {
        let mut shell = Command::new(shell);
        shell.args(["-c", text]).envs(variables.clone()).env("SHELL", "/bin/sh");
        let output = shell.current_dir(&folder).stdin(Stdio::null()).output().unwrap();
        assert!(!folder.path().join("RAN").exists(), "{text} with {variables:?}");
        String::from_utf8_lossy(&output.stdout).into_owned()
    })
}

#[test]
fn text_arrives_whole_as_an_argument_of_a_program() {
    for (template, text) in DIRECT.iter().zip(PAYLOADS.iter().cycle()).chain([(&DIRECT[0], &"a b")])
    {
        let script = script(template, &Filling::word(text)).unwrap();
        assert_eq!(run(&script), [format!("<{text}>"), format!("<{text}>")], "{template}");
    }
    let script = script("./show --a=@ -n@ b=@ data/@", &Filling::word("x y")).unwrap();
    assert_eq!(run(&script)[0], "<--a=x y><-nx y><b=x y><data/x y>");
}

#[test]
fn anywhere_else_the_task_fails_and_says_what_to_write() {
    for template in INDIRECT {
        for filling in [Filling::word(PAYLOADS[0]), Filling::Path("/cache/$(touch RAN)".into())] {
            let cause = script(template, &filling).expect_err(template);
            assert!(cause.contains("`./run.sh {x}`") && cause.contains("--allow-text"), "{cause}");
        }
    }
}

#[test]
fn the_shells_own_commands_never_get_it() {
    for template in BUILT_IN {
        let script = script(template, &Filling::word(PAYLOADS[0])).unwrap();
        assert!(script.text.starts_with("env "));
        run(&script);
    }
}

#[test]
fn numbers_and_plain_words_go_anywhere() {
    for word in ["-1.5e3", "a.b/c:d,e+f=g", "größe", ""] {
        let script = script("echo \"printf '<%s>' '@'\" | sh", &Filling::word(word)).unwrap();
        assert_eq!(run(&script)[0], format!("<{word}>"));
    }
    assert!(script("cat @ | wc", &Filling::Path("/my cache/a.cnf".into())).is_ok());
}

/// A command of any kind, within some that it could be joined to.
fn templates() -> impl Strategy<Value = String> {
    let command = || select([&DIRECT[..], &DIRECT, &BUILT_IN, &BUILT_IN, &INDIRECT].concat());
    let before =
        select(vec!["", "", "", "exec ", "A=@ ", "! ", "time ", "command ", "{off} ", ">out "]);
    let after =
        select(vec!["", "", "", " @", " | sh", " || true", " # @", " >&2", " '@'x", "; . ./out"]);
    let joined = (select(vec!["; ", " && ", " | ", "\n", " "]), command());
    (before, command(), prop::option::weighted(0.2, joined), after).prop_map(
        |(before, first, second, after)| {
            let (joint, second) = second.unwrap_or_default();
            [before, first, joint, second, after].concat()
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_text_runs_in_any_template(
        template in templates(),
        payload in select(&PAYLOADS[..]),
        [before, after] in prop::array::uniform2(r#"([ -/:-@\[-`{-~é\n]{1,3})?"#),
        is_file: bool,
    ) {
        let text = format!("{before}{payload}{after}").replace('/', "");
        let filling = if is_file { Filling::Path(format!("/cache/{text}").into()) } else { Filling::word(text) };
        if let Ok(script) = script(&template, &filling) {
            run(&script);
        }
    }
}
