//! The first generations of each job in `jobs/`, as the released genitor plays them. A job that
//! begins otherwise no longer gives its bundled weights.
//!
//! The games are shortened, and an example's program is replaced by arithmetic. All that the
//! optimiser reads is the job file's own.

mod support;

use std::fs;
use std::path::PathBuf;

use genitor_datasets::content_hash;
use serde_json::json;
use support::Folder;

/// Two generations are bred from what the first has taught.
const GENERATIONS: u32 = 3;

/// The examples leave the choice to `auto`, which chose this.
const AS_RELEASED: &str = "--preset=cma-es";
const FEW_BRICKS: &[&str] = &["--set=bricks=20"];
/// The blueprint player leaves a shorter game to the chain player.
const ONE_CYCLE: &[&str] = &["--set=bricks=250"];
const ONE_CYCLE_EACH: &[&str] = &["--set=bricks=250", "--population=16"];
const SHORT_COMBOS: &[&str] = &["--set=pieces=30", "--set=previews=2"];
const SMALL_PIPES: &[&str] = &["--set=width=12", "--set=height=12"];
const FEW_PIECES: &[&str] = &["--set=pieces=300"];

/// Each job, the flags that make it quick, and its [`digest`].
const PINS: &[(&str, &[&str], &str)] = &[
    ("2048/tuned", &["--set=moves=20"], "867cfbb89641dc98"),
    ("2048/tuned.deterministic", &["--set=goal=64"], "ee9c788fda9e780d"),
    ("2048/tuned2", &["--set=moves=20", "--set=depth=0", "--population=16"], "a267385f075cedfb"),
    ("colour-brick/k3", FEW_BRICKS, "39abfafb0b88276d"),
    ("colour-brick/k3-rough", FEW_BRICKS, "0660886983a451b6"),
    ("colour-brick/k4", FEW_BRICKS, "1c19c545c886aebc"),
    ("colour-brick/k4-rough", FEW_BRICKS, "7a7dcd9ad1006ed8"),
    ("colour-brick/k5", FEW_BRICKS, "5c600ed12ef3d409"),
    ("colour-brick/k5-rough", FEW_BRICKS, "d1867ca7b9f86785"),
    ("colour-brick/k6", FEW_BRICKS, "273f49eaccc498a3"),
    ("colour-brick/k6-rough", FEW_BRICKS, "b9fa2ce6c3359be0"),
    ("colour-brick/k7", FEW_BRICKS, "ccea11ab1cc5feb2"),
    ("colour-brick/k7-rough", FEW_BRICKS, "03aef72ff9bae5fc"),
    ("colour-brick/k8", FEW_BRICKS, "b66437a1b26f9702"),
    ("colour-brick/k8-rough", FEW_BRICKS, "a4db4ee4d303b974"),
    ("colour-brick/k9", FEW_BRICKS, "d91b0ab0c6e6a682"),
    ("colour-brick/tuned2.k3", ONE_CYCLE, "af1fc6ec6156a498"),
    ("colour-brick/tuned2.k4", ONE_CYCLE, "8a851d6e6935de67"),
    ("colour-brick/tuned3.k3", ONE_CYCLE_EACH, "69e0b5efd41bb9f5"),
    ("colour-brick/tuned3.k4", ONE_CYCLE_EACH, "ec4127d0634e473e"),
    ("colour-brick/tuned3.k5", FEW_BRICKS, "c566a5ee1ce8156f"),
    ("colour-brick/tuned3.k6", FEW_BRICKS, "438f111a61d492c5"),
    ("colour-brick/tuned3.k7", FEW_BRICKS, "271d603544a748ef"),
    ("colour-brick/tuned3.k8", FEW_BRICKS, "e5c52fb982caa78b"),
    ("colour-brick/tuned3.k9", FEW_BRICKS, "14a2e62c69260530"),
    ("connect-four/tuned", &[], "a621d8df8006c1d2"),
    (
        "examples/cadical",
        &[AS_RELEASED, "--command=echo $(({reduceint} + {scorefactor}))"],
        "e2647ac06d26d455",
    ),
    ("examples/cannon", &[AS_RELEASED, "--command=echo {lift}"], "980901fea9a177e5"),
    ("examples/every-key", &[AS_RELEASED, FEW_BRICKS[0]], "f992621cc1619a66"),
    ("examples/snake", &["--preset=hybrid", "--command=echo {food}"], "0a6750de0513d59f"),
    ("examples/sphere", &[], "b8a4d50e5af40bb4"),
    ("examples/xz", &[AS_RELEASED, "--command=echo $(({nice} * {lc}))"], "f27d3a5975cdc1ac"),
    (
        "examples/xz-front",
        &["--order=birth", r#"--command=echo '{"size": {nice}, "cpu-time": -{depth}}'"#],
        "b8244954a5ee6222",
    ),
    ("four-wide/tuned", SHORT_COMBOS, "c97483733df83856"),
    ("four-wide/tuned.line", SHORT_COMBOS, "f2d679864905adda"),
    ("four-wide/tuned2", SHORT_COMBOS, "001032eeaeabf609"),
    ("four-wide/tuned2.line", SHORT_COMBOS, "1c44ce119af94ca7"),
    ("pipes/network", SMALL_PIPES, "45016c3b8dc20e52"),
    ("pipes/path", SMALL_PIPES, "6266257e5b01b6ad"),
    ("tetravex/loose", &["--set=size=4", "--set=budget=2000"], "b7b8cf81c98968e1"),
    ("tetravex/tight", &["--set=size=4", "--set=budget=2000"], "a99933b6d76cfeb8"),
    ("tetris/tuned", FEW_PIECES, "84d4205bbbb55279"),
    ("tetris/tuned2", FEW_PIECES, "9812015c62062d7f"),
    ("tetris/tuned2.tall", FEW_PIECES, "e0362d1a6debc5cc"),
];

fn jobs() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../jobs")
}

/// Of every trial's weights and fitness, the champion, its test and the games played.
fn digest(job: &str, flags: &[&str]) -> String {
    let folder = Folder::new();
    let mut train = folder.command(&format!("train --name job --generations {GENERATIONS} --json"));
    train.arg(jobs().join(format!("{job}.toml"))).args(flags);
    let answer = folder.start(&mut train).wait().json();
    assert_eq!(answer["generations"], GENERATIONS, "{job}");
    let listing = folder.run("trials job --json").json();
    let trials = listing["trials"].as_array().expect("a list").iter();
    let trials: Vec<_> = trials.map(|trial| [&trial["weights"], &trial["fitness"]]).collect();
    let result = json!([trials, answer["weights"], answer["test"]["mean"], answer["evaluations"]]);
    format!("{:.16}", content_hash(result.to_string().as_bytes()))
}

/// The job files under `folder`, named as in [`PINS`].
fn job_files(folder: PathBuf) -> Vec<String> {
    let mut names = Vec::new();
    for path in fs::read_dir(folder).expect("a folder").flatten().map(|entry| entry.path()) {
        if path.is_dir() {
            names.extend(job_files(path));
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            let name = path.strip_prefix(jobs()).expect("it is there").with_extension("");
            names.push(name.display().to_string());
        }
    }
    names
}

#[test]
fn every_job_file_has_a_pin() {
    let mut files = job_files(jobs());
    files.sort();
    assert_eq!(files, Vec::from_iter(PINS.iter().map(|&(job, ..)| job)));
}

#[test]
fn every_job_begins_as_it_did_when_released() {
    let mut changed = Vec::new();
    for &(job, flags, pinned) in PINS {
        let found = digest(job, flags);
        if found != pinned {
            changed.push(format!("{job} gives {found}"));
        }
    }
    assert!(changed.is_empty(), "{changed:#?}");
}
