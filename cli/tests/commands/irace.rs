//! A job that `new --from` has made runs its program as irace would.

use std::collections::BTreeSet;

use crate::support::{Folder, GENITOR};

const PARAMETERS: &str = r#"
isolate ""        c (""  , "--isolate ")
type    "--type=" c (double, float, tour)
size    "size "   c (2, 3)            | type %in% ("tour")
extra   "-x "     c ("a b", c)        | type == "float"
"#;

#[test]
fn the_runner_gets_iraces_words_and_its_cost_is_tuned() {
    let folder = Folder::new();
    folder.write("parameters.txt", PARAMETERS);
    folder.write(
        "runner.sh",
        r#"shift; echo "$(printf '<%s>' "$@")" >> seen; echo "$# $((9 - $#)).5""#,
    );
    ["a", "b", "c", "d"].iter().for_each(|name| folder.write(&format!("files/{name}"), name));
    let printed = folder.run("new --from parameters.txt").ok();
    let command = printed.lines().last().unwrap().replace("PROGRAM", "sh runner.sh");
    let command =
        command.replacen("genitor", "\"$0\"", 1) + " --files files --preset random --json";
    let result = folder.start(folder.program("sh").args(["-c", &command, GENITOR])).wait().json();
    assert_eq!(result["weights"], serde_json::json!({"isolate": "", "type": "double"}));

    let types =
        ["double>", "float><-x><a><b>", "float><-x><c>", "tour><size><2>", "tour><size><3>"];
    let lines = |flag| types.map(|rest| format!("{flag}<--type={rest}"));
    let expected: BTreeSet<_> = ["", "<--isolate>"].into_iter().flat_map(lines).collect();
    assert_eq!(folder.read("seen").lines().map(str::to_owned).collect::<BTreeSet<_>>(), expected);
}
