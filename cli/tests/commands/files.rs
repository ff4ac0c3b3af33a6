//! Instance files on a worker.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::Folder;
use crate::{GENE, program, start, train, with_job};

/// Bytes that are no text, text that decoding would change, and a file of several messages.
fn with_files() -> Folder {
    let folder = with_job(&["evaluations = 30\nnoisy = true", GENE]);
    folder.write("files/packed.cnf.xz", b"\xfd7zXZ\0\0\x04\xe6\xd6\0\0\0");
    folder.write("files/windows.txt", "\u{feff}one\r\ntwo");
    folder.write("files/large", [0, 1, 2, 255].repeat(5 << 20));
    folder
}

const SAME: &str = "cmp {file} files/$(basename {file}) && basename {file} >> seen && echo {n}";

#[test]
fn a_command_gets_the_very_bytes_which_are_fetched_once_and_checked() {
    let folder = with_files();
    let (_coordinator, url) = folder.coordinator("");
    let fetches = || {
        let arguments = format!("worker --coordinator {url} --threads 4 --cache kept --command");
        let worker = start(&folder, &arguments, &[&format!("mine={SAME}")]);
        train_on(&folder, &url);
        worker.stderr().matches("fetched a file").count()
    };
    assert_eq!(fetches(), 3);
    for name in folder.list("files") {
        assert!(folder.read("seen").contains(&name), "{name}");
    }
    assert_eq!(
        folder.path("kept/objectives").metadata().unwrap().permissions().mode() & 0o777,
        0o700
    );

    let entry = format!("kept/objectives/{}", folder.list("kept/objectives")[0]);
    let copy = format!("{entry}/{}", folder.list(&entry)[0]);
    fs::remove_file(folder.path(&copy)).unwrap();
    folder.write(&copy, "damaged");
    assert_eq!(fetches(), 1);
}

fn train_on(folder: &Folder, url: &str) {
    folder.run(&format!("train job.toml --restart --files files --coordinator {url}")).ok();
    assert!(!folder.run("trials job --csv").ok().contains("failed"));
}

#[test]
fn a_copy_that_a_command_uses_up_is_fetched_again() {
    let folder = with_files();
    fs::write(folder.path("files/large"), "small").unwrap();
    let template = format!("{SAME} && rm -f {{file}}");
    start(&folder, "train job.toml --threads 1 --files files --command", &[&template]).wait().ok();
    assert!(folder.read("seen").lines().count() > 10);
    assert!(!folder.run("trials job --csv").ok().contains("failed"));
}

#[test]
fn a_program_gets_each_files_name_and_path_and_the_text_of_those_that_have_one() {
    let folder = with_files();
    let body = r#"printf '%s\n' "$task" >> seen; echo '{"fitness": 1}'"#;
    train(&folder, &["--objective", &program(body), "--files", "files"]).ok();
    let mut texts = std::collections::BTreeMap::new();
    for line in folder.read("seen").lines() {
        let task: serde_json::Value = serde_json::from_str(line).unwrap();
        let [name, path] = ["file_name", "file_path"].map(|key| task[key].as_str().unwrap());
        if texts.insert(name.to_owned(), task.get("file").cloned()).is_none() {
            assert!(fs::read(path).unwrap() == fs::read(folder.path("files").join(name)).unwrap());
        }
    }
    assert_eq!(Vec::from_iter(texts.into_values()), [None, None, Some("one\ntwo\n".into())]);
}

#[test]
fn files_that_are_too_large_together_are_refused_before_any_is_read() {
    let folder = with_job(&[GENE]);
    std::fs::create_dir(folder.path("large")).unwrap();
    for n in 10..75 {
        std::fs::File::create(folder.path(&format!("large/{n}")))
            .unwrap()
            .set_len(1 << 30)
            .unwrap();
    }
    // Hashing them takes minutes.
    for flag in ["--files", "--ship"] {
        let train = format!("ulimit -t 5; exec \"$0\" train job.toml {flag} large --command echo");
        let mut limited = folder.program("sh");
        let ran = folder.start(limited.args(["-c", &train, crate::support::GENITOR])).wait();
        ran.fails(2, "large/74: this passes the limit");
    }
}
