//! What happens to a machine is not the weights' fault.

use std::thread::sleep;
use std::time::Duration;

use crate::support::{Folder, wait_until};
use crate::{ANSWER, GENE, PARABOLA, program, start, train, with_job};

/// What a job tries if nothing happens to it.
fn undisturbed(job: &[&str]) -> String {
    let folder = with_job(job);
    train(&folder, &["--command", PARABOLA]).ok();
    folder.trials("job")
}

fn signal(folder: &Folder, name: &str, target: &str) {
    let script = format!("kill -s {name} -- {target}");
    folder.start(folder.program("sh").args(["-c", &script])).wait().ok();
}

#[test]
fn a_score_that_a_stop_cuts_short_never_counts() {
    let job = ["evaluations = 30", GENE];
    // The first task is told to stop, and passes that on to its worker once it has answered.
    let cut_short =
        |answer, signal| format!("if mkdir once; then {answer}; kill -s {signal} $PPID; exit; fi");
    for signal in ["TERM", "KILL"] {
        let answer = r#"echo '{"fitness": -1}'"#;
        for (flag, objective) in [
            ("--command", format!("{}; {PARABOLA}", cut_short("echo -1", signal))),
            ("--objective", program(&format!("{}; {ANSWER}", cut_short(answer, signal)))),
        ] {
            let folder = with_job(&job);
            let (_coordinator, url) = folder.coordinator("");
            let arguments = format!("worker --coordinator {url} --threads 1 {flag}");
            let worker = || start(&folder, &arguments, &[&format!("mine={objective}")]);
            let training = folder.spawn(&format!("train job.toml --coordinator {url}"));
            worker().wait();
            let _second = worker();
            training.wait().ok();
            assert_eq!(folder.trials("job"), undisturbed(&job), "{objective}");
        }
    }
}

#[test]
fn time_in_which_all_was_suspended_is_not_charged() {
    let job = ["evaluations = 30\ntask_seconds = 3", GENE];
    let pause = "if mkdir once; then echo $$ > group; LIMIT sh -c 'until [ -e resumed ]; do sleep 0.1; done' || exit; fi";
    let [plain, limited] =
        ["", "timeout --foreground 3"].map(|limit| pause.replace("LIMIT", limit));
    let running = [
        ("--command", format!("{plain}; {PARABOLA}")),
        ("--command", format!("{limited}; {PARABOLA}")),
        ("--objective", program(&format!("{plain}; {ANSWER}"))),
    ]
    .map(|(flag, objective)| {
        let folder = with_job(&job);
        let training = start(&folder, "train job.toml --threads 1", &[flag, &objective]);
        wait_until("it plays", || folder.path("group").metadata().is_ok_and(|file| file.len() > 0));
        let all = format!("{} -{}", training.id(), folder.read("group").trim());
        signal(&folder, "STOP", &all);
        (folder, training, all)
    });
    sleep(Duration::from_secs(4));
    for (folder, training, all) in running {
        signal(&folder, "CONT", &all);
        sleep(Duration::from_millis(200));
        folder.write("resumed", "");
        training.wait().ok();
        assert_eq!(folder.trials("job"), undisturbed(&job));
    }
}
