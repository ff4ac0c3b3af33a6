//! What both twins must do. `.ci/wine` runs these for Windows.

use std::fs::{self, File};
use std::time::{Duration, Instant, SystemTime};

use genitor_system::*;

const PATIENCE: Duration = Duration::from_secs(60);

/// Starts whichever script is for this system's shell.
#[cfg(test)]
fn start(sh: &str, cmd: &str) -> Child {
    let text = if SHELL == Shell::Sh { sh } else { cmd }.to_owned();
    let launch = Launch::Script { text, variables: Vec::new(), has_input: true };
    let mut child = Child::start(&launch, None).unwrap();
    child.let_go().unwrap();
    child
}

#[test]
fn a_childs_status_and_both_its_outputs_arrive() {
    let mut child = start("echo a; echo b >&2; exit 7", "echo a& echo b>&2& exit 7");
    let (began, mut heard) = (Instant::now(), [Vec::new(), Vec::new()]);
    let mut take =
        |stream, bytes: &[u8]| heard[usize::from(stream == Stream::Errors)].extend(bytes);
    while child.exit().is_none() && began.elapsed() < PATIENCE {
        child.serve(Duration::from_millis(10), &mut take);
    }
    child.finish(take);
    assert_eq!(child.exit().unwrap().status.code(), Some(7));
    assert_eq!(heard.map(|bytes: Vec<u8>| bytes.trim_ascii().to_vec()), [b"a", b"b"]);
}

#[test]
fn a_child_that_never_reads_blocks_nobody() {
    let mut child = start("sleep 600", "for /l %i in (1,1,2000000000) do @rem");
    let began = Instant::now();
    child.send(&[&"x".repeat(4 << 20)]);
    assert!(!child.serve(Duration::from_millis(50), |_, _| {}));
    assert!(child.exit().is_none() && child.has_output());
    child.finish(|_, _| {});
    drop(child);
    assert!(began.elapsed() < PATIENCE);
}

#[test]
fn a_folder_cannot_be_claimed_while_it_is_held() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("a/b");
    make_private_folder(&folder).unwrap();
    assert!(is_private_folder(&folder).unwrap());
    let held = [hold(&folder).unwrap(), hold(&folder).unwrap()];
    fs::write(folder.join("file"), "").unwrap();
    assert!(claim(&folder).unwrap().is_none());
    drop(held);
    // A child that another test is just starting has a copy of each descriptor for a moment.
    let began = Instant::now();
    let mut tries = std::iter::repeat_with(|| claim(&folder).unwrap());
    let _claim =
        tries.find(|claim| claim.is_some() || began.elapsed() > PATIENCE).flatten().unwrap();
    fs::remove_dir_all(&folder).unwrap();
}

#[test]
fn a_private_file_is_still_its_owners_to_read_and_touch() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("secret");
    fs::write(&path, "token").unwrap();
    let long_ago = SystemTime::now() - Duration::from_secs(86_400);
    File::options().write(true).open(&path).unwrap().set_modified(long_ago).unwrap();
    make_private(&path);
    touch(&path).unwrap();
    assert!(path.metadata().unwrap().modified().unwrap() > long_ago + Duration::from_secs(3600));
    assert_eq!(fs::read(&path).unwrap(), b"token");
}

#[test]
fn processor_time_passes_with_work() {
    let (began, before) = (Instant::now(), processor_time());
    while processor_time() < before + Duration::from_millis(50) {
        assert!(began.elapsed() < PATIENCE);
    }
}
