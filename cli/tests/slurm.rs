//! `genitor slurm`, with a script in place of `sbatch`. The system tests use a real Slurm.

mod support;

use std::fs;
use std::os::unix::fs::symlink;

use support::{Folder, GENITOR, Process, Ran};

const WORKER: &str = "--join genitor-store/worker.join";

/// A folder with a coordinator's join files, and an `sbatch` that runs these shell commands.
fn site(sbatch: &str) -> (Folder, Process) {
    let folder = Folder::new();
    let (coordinator, _) = folder.coordinator("--secure");
    install(&folder, "bin/sbatch", sbatch);
    (folder, coordinator)
}

/// Another process writes the program, since a file that any of our threads' children still has
/// open for writing cannot be run.
fn install(folder: &Folder, name: &str, commands: &str) {
    folder.write("draft", format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{commands}\n"));
    let install = ["-c", r#"mkdir -p bin && install draft "$0""#, name];
    folder.start(folder.program("sh").args(install)).wait().ok();
}

fn slurm(folder: &Folder, arguments: &str, more: &[&str]) -> Ran {
    let mut command = folder.command(&format!("slurm {arguments}"));
    folder.start(command.args(more).env("PATH", folder.path("bin"))).wait()
}

fn real_path(folder: &Folder, name: &str) -> String {
    fs::canonicalize(folder.path(name)).expect("it exists").display().to_string()
}

#[test]
fn a_dry_run_prints_the_script_that_is_submitted_and_it_holds_no_secret() {
    let (folder, _coordinator) = site("echo \"$@\" > arguments; cat > script; echo '42;north'");
    let arguments = format!(
        "{WORKER} --workers 20 --threads 8 --time 4:00:00 --partition long --account lab \
         --program genitor"
    );
    let script = slurm(&folder, &format!("{arguments} --dry-run -- --mem 2G -H"), &[]).ok();
    let join = real_path(&folder, "genitor-store/worker.join");
    let expected = format!(
        r#"#!/bin/sh
#SBATCH --job-name=genitor
#SBATCH --array=0-19
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --signal=B:TERM@30
#SBATCH --open-mode=append
#SBATCH --time=4:00:00
#SBATCH --partition=long
#SBATCH --account=lab
#SBATCH --mem 2G
#SBATCH -H

exec genitor worker \
    --join {join} \
    --threads 8 \
    --idle-exit 300 \
    --name "slurm-${{SLURM_ARRAY_JOB_ID}}_${{SLURM_ARRAY_TASK_ID}}"
"#
    );
    assert_eq!(script, expected);
    assert!(!folder.path("script").exists());

    let submitted = slurm(&folder, &format!("{arguments} -- --mem 2G -H"), &[]);
    assert!(submitted.stderr.contains("`scancel -M north 42`"), "{submitted:?}");
    assert_eq!((submitted.ok(), folder.read("script")), ("42\n".to_owned(), script.clone()));
    let directives: Vec<_> =
        script.lines().filter_map(|line| line.strip_prefix("#SBATCH")).collect();
    assert_eq!(folder.read("arguments"), format!("--parsable{}\n", directives.concat()));
}

#[test]
fn users_text_reaches_the_worker_as_it_was_given() {
    let (folder, _coordinator) = site("SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=3 sh > received");
    let odd = r#"a 'b' "c" $(touch d) `e` \ #f; é*"#;
    install(&folder, odd, r#"printf '%s\n' "$@""#);
    let (program, join, objective) =
        (format!("./{odd}"), format!("{odd}.join"), format!("mine={odd}"));
    folder.write(&join, folder.read("genitor-store/worker.join"));
    let arguments = ["--program", &program, "--join", &join, "--objective", &objective];
    slurm(&folder, "--idle-exit 1.5 --account $(touch${IFS}d)", &arguments).ok();
    let join = real_path(&folder, &join);
    assert_eq!(
        folder.read("received"),
        format!(
            "worker\n--join\n{join}\n--threads\n1\n--idle-exit\n1.5\n--objective\n{objective}\n\
             --name\nslurm-7_3\n"
        )
    );
    assert!(!folder.path("d").exists());
}

#[test]
fn commands_and_functions_are_passed_on() {
    let (folder, _coordinator) = site("sh > received");
    install(&folder, "worker", r#"printf '%s\n' "$@""#);
    let flags =
        ["--command", "a=solve '{x}' < {file}", "--score", r"a=(\d+)$", "--function", "f=m:f"];
    let arguments = "--join genitor-store/worker.join --program ./worker";
    slurm(&folder, arguments, &flags).ok();
    assert!(folder.read("received").contains(&flags.join("\n")));
    slurm(&folder, arguments, &["--command", "a=echo it's"]).fails(2, "lacks a closing '");
}

#[test]
fn bad_usage_submits_nothing() {
    let (folder, _coordinator) = site("touch submitted");
    for (arguments, cause) in [
        (["--partition", "a\ntouch b"], "line break"),
        (["--objective", "a=b\n#PBS -q c"], "line break"),
        (["--", "--comment=a\r"], "line break"),
        (["--", "job.sh"], "expected an sbatch option"),
        (["--objective", "nameless"], "expected a name"),
        (["--time", "4h"], "expected MINUTES"),
        (["--workers", "0"], "--workers"),
        (["--threads", "0"], "--threads"),
    ] {
        slurm(&folder, WORKER, &arguments).fails(2, cause);
    }
    slurm(&folder, "", &[]).fails(2, "give --join FILE");
    slurm(&folder, "--join absent.join", &[]).fails(2, "absent.join");
    assert!(!folder.path("submitted").exists());
}

#[test]
fn a_missing_or_refusing_sbatch_is_explained() {
    let (folder, _coordinator) = site("echo 'sbatch: error: invalid partition' >&2; exit 1");
    slurm(&folder, WORKER, &[])
        .fails(1, "sbatch refused the workers (exit status: 1):\nsbatch: error: invalid partition");
    fs::remove_file(folder.path("bin/sbatch")).unwrap();
    slurm(&folder, WORKER, &[]).fails(1, "sbatch is not on the PATH");
    let script = slurm(&folder, WORKER, &["--dry-run"]).ok();
    assert!(script.contains(fs::canonicalize(GENITOR).unwrap().to_str().unwrap()), "{script}");
}

#[test]
fn a_doubtful_join_file_gets_a_warning_and_a_refused_one_is_not_submitted() {
    let (folder, coordinator) = site("cat > script; echo 1");
    let join = folder.read("genitor-store/worker.join");
    let token = folder.read("genitor-store/secrets/worker-token");
    folder.write("stale.join", join.replace(token.trim(), "old"));
    slurm(&folder, "--join stale.join", &[])
        .fails(1, "would refuse the workers: the token is wrong");
    assert!(!folder.path("script").exists());

    let warns = |arguments: &str| {
        let ran = slurm(&folder, arguments, &[]);
        assert_eq!(ran.status, Some(0), "{ran:?}");
        ["loopback", "workers need only", "cannot reach"].map(|text| ran.stderr.contains(text))
    };
    symlink("genitor-store/client.join", folder.path("renamed.join")).unwrap();
    folder.write("far.join", join.replace("127.0.0.1", "head.invalid"));
    assert_eq!(warns(WORKER), [true, false, false]);
    assert_eq!(warns("--join renamed.join"), [true, true, false]);
    assert_eq!(warns("--join genitor-store/client.join --dry-run"), [true, true, false]);
    assert_eq!(warns("--join far.join --dry-run"), [false, false, false]);
    // Frozen rather than ended, so that its port is not given to another test.
    coordinator.signal("STOP");
    assert_eq!(warns(WORKER), [true, false, true]);
}
