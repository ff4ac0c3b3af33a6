//! Stores that are shared, full, damaged, newer or not stores at all.

mod support;

use std::fs;

use support::{Folder, GENITOR, Process};

const JOB: &str =
    "train rastrigin --set noise=1 --set dimensions=60 --population 8 --name job --json";

#[test]
fn a_full_disk_stops_training_with_the_cause_and_harms_no_generation() {
    let folder = Folder::new();
    folder.run(&format!("{JOB} --generations 5")).ok();
    let before = folder.run("history job --csv").ok();
    // A limit on the size of files fails writes as a full disk does, and needs no privileges.
    let limited = format!("ulimit -f 2500; exec \"$0\" {JOB} --generations 1000000");
    let ran = folder.start(folder.program("sh").args(["-c", &limited, GENITOR])).wait();
    ran.fails(1, "cannot use the store genitor-store: File too large");
    let backup = "ulimit -f 300; exec \"$0\" backup copy";
    folder.start(folder.program("sh").args(["-c", backup, GENITOR])).wait().fails(1, "`ulimit -f`");
    assert!(!folder.path("copy").exists());

    assert!(folder.run("history job --csv").ok().starts_with(&before));
    let last = folder.wait_for_generation("job", 5) + 2;
    let finish = |store| folder.run(&format!("{JOB} --generations {last} {store}")).ok();
    assert_eq!(finish(""), finish("--store unbroken"));
}

#[test]
fn a_snapshot_that_was_cut_short_is_not_damage() {
    let folder = Folder::new();
    folder.run(&format!("{JOB} --generations 5")).ok();
    let history = folder.run("history job --csv").ok();
    for draft in ["", "the first part of a snapshot"] {
        folder.write("genitor-store/db/snap.0000000100000000.generating", draft);
        assert_eq!(folder.run("history job --csv").ok(), history);
    }
}

#[test]
fn a_damaged_snapshot_or_settings_file_mends_itself() {
    let folder = Folder::new();
    for generations in [5, 10] {
        folder.run(&format!("{JOB} --generations {generations}")).ok();
    }
    let history = folder.run("history job --csv").ok();
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes.clear(), |bytes| bytes.truncate(bytes.len() / 2), |bytes| bytes[9] ^= 1];
    for damage in damages {
        for start in ["snap.", "conf"] {
            let name = folder.list("genitor-store/db").into_iter().find(|n| n.starts_with(start));
            let file = format!("genitor-store/db/{}", name.unwrap());
            let mut bytes = fs::read(folder.path(&file)).unwrap();
            damage(&mut bytes);
            folder.write(&file, bytes);
            assert_eq!(folder.run("history job --csv").ok(), history);
        }
    }
}

#[test]
fn a_damaged_trial_costs_only_its_row() {
    let folder = Folder::new();
    folder.run("train rastrigin --set noise=1 --evaluations 1500 --name job").ok();
    let whole = folder.run("trials job --csv").ok();
    let mut rows: Vec<_> = whole.lines().collect();
    let file = format!("genitor-store/db/trials/{}", folder.list("genitor-store/db/trials")[0]);
    let mut bytes = fs::read(folder.path(&file)).unwrap();
    let slot = bytes.len() / (rows.len() - 1);
    bytes[3 * slot + 20] ^= 1;
    bytes.pop();
    folder.write(&file, bytes);
    rows.remove(4);
    rows.pop();
    for command in ["trials job --csv", "trials job --json", "trials job", "report job"] {
        let ran = folder.run(command);
        assert!(ran.stderr.contains("warning: 2 of the job's "), "{}", ran.stderr);
        let shown = ran.ok();
        match command {
            "trials job --csv" => assert!(shown.lines().eq(rows.iter().copied())),
            "report job" => assert!(shown.contains("stored trials are damaged")),
            _ => assert!(shown.contains("fitness")),
        }
    }
}

#[test]
fn deleting_jobs_gives_their_room_back_and_harms_no_other() {
    let folder = Folder::new();
    folder.run(&format!("{JOB} --generations 5")).ok();
    let large = "train sphere --set dimensions=300 --population 100 --generations 3 --name large";
    let size = || fs::metadata(folder.path("genitor-store/db/db")).unwrap().len();
    let (coordinator, url) = folder.coordinator("");
    let _worker = folder.spawn(&format!("worker --coordinator {url} --threads 1"));
    folder.run(&format!("{large} --coordinator {url}")).ok();
    assert!(size() > 4 << 20, "{}", size());
    folder.run("delete large").ok();
    assert!(size() <= 1 << 20, "{}", size());

    // The same coordinator goes on, and what it then writes outlasts it.
    let longer = format!("{JOB} --generations 9");
    let result = folder.run(&format!("{longer} --coordinator {url}")).ok();
    drop(coordinator);
    assert_eq!(result, folder.run(&format!("{longer} --store unbroken")).ok());
    let history = |store| folder.run(&format!("history job --csv --store {store}")).ok();
    assert_eq!(history("genitor-store"), history("unbroken"));
}

#[test]
fn damage_is_reported_and_what_is_left_leads_to_the_same_weights() {
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(used(bytes) / 2),
        |bytes| {
            let middle = used(bytes) / 2;
            bytes[middle..middle + 64].fill(0xa5);
        },
        |bytes| bytes.iter_mut().for_each(|byte| *byte = byte.wrapping_mul(7) ^ 0x55),
    ];
    for damage in damages {
        let folder = Folder::new();
        let whole = folder.run(&format!("{JOB} --generations 30")).ok();
        let mut bytes = fs::read(folder.path("genitor-store/db/db")).unwrap();
        damage(&mut bytes);
        folder.write("genitor-store/db/db", bytes);
        for command in ["history job --csv", &format!("{JOB} --generations 30")] {
            folder.run(command).fails(1, "the store genitor-store is damaged");
        }
        folder.write("genitor-store/manifest", "format 1\ncommits 0\n");
        assert_eq!(folder.run(&format!("{JOB} --generations 30")).ok(), whole);
    }
}

/// The length without the zeros at the end.
fn used(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte != 0).unwrap_or(0)
}

#[test]
fn a_newer_store_is_refused_and_left_untouched() {
    let folder = Folder::new();
    folder.write("newer/manifest", "genitor store\nformat 4\n");
    for command in ["jobs", "train sphere", "coordinator --listen 127.0.0.1:0"] {
        folder
            .run(&format!("{command} --store newer"))
            .fails(1, "has format 4, and this genitor reads format 3");
    }
    assert_eq!(
        (folder.list("newer"), folder.read("newer/manifest")),
        (vec!["manifest".into()], "genitor store\nformat 4\n".into())
    );
}

#[test]
fn another_programs_folder_is_not_taken_over() {
    let folder = Folder::new();
    folder.write("theirs/db/data", "precious");
    folder.run("train sphere --store theirs").fails(1, "choose another folder");
    assert_eq!(
        (folder.list("theirs"), folder.list("theirs/db")),
        (vec!["db".into()], vec!["data".into()])
    );
}

/// Starts a job whose best `x` is `best`. Its tasks wait until `gate` exists, after the first few.
fn gated(folder: &Folder, best: u32, flags: &str) -> Process {
    let program = format!(
        "echo >> played{best}; until [ -e gate{best} ] || [ $(wc -l < played{best}) -lt 24 ]; \
         do sleep 0.05; done; echo $((({{x}} - {best}) * ({{x}} - {best})))"
    );
    let train = format!("train job.toml --name to{best} --threads 1 --json {flags} --command");
    folder.start(folder.command(&train).arg(program))
}

#[test]
fn trains_in_one_folder_run_side_by_side_to_the_results_that_they_have_alone() {
    let job = "objective = 'miss'\ndirection = 'minimise'\nevaluations = 40\n\
               genes.x = { min = 0, max = 100, integer = true }";
    let mut alone = Vec::new();
    for ending in ["finishes", "INT", "KILL"] {
        let folder = Folder::new();
        folder.write("job.toml", job);
        let open = |best: u32| folder.write(&format!("gate{best}"), "");
        let [host, guests @ ..] = [10, 50, 90].map(|best| {
            let process = gated(&folder, best, "");
            folder.wait_for_generation(&format!("to{best}"), 1);
            process
        });
        gated(&folder, 50, "").wait().fails(1, "job `to50` is in use");
        if ending == "finishes" {
            open(10)
        } else {
            host.signal(ending)
        }
        assert_eq!(host.wait().status == Some(0), ending == "finishes");
        [50, 90].into_iter().for_each(open);
        let results = guests.map(|guest| guest.wait().ok());
        if alone.is_empty() {
            alone = [50, 90].map(|best| gated(&folder, best, "--store alone").wait().ok()).into();
        }
        assert_eq!(results, *alone);
    }
}

#[test]
fn a_guests_job_stops_with_it_and_stays_paused_when_its_host_ends() {
    let folder = Folder::new();
    let start = |name: &str| {
        let train = format!("train sphere --name {name} --generations 1000000 --threads 1");
        let process = folder.spawn(&train);
        folder.wait_for_generation(name, 1);
        process
    };
    let state = |name| folder.run(&format!("status {name} --json")).json()["state"].clone();
    let host = start("first");
    folder.run("pause first").ok();
    drop(start("second"));
    support::wait_until("the job stops", || state("second") == "waiting");
    let guest = start("second");
    guest.wait_for_log("Continuing job second");
    folder.run("pause second").ok();
    drop(host);
    support::wait_until("the guest is the host", || folder.run("workers").ok().contains("local "));
    assert_eq!(state("second"), "paused");
    folder.run("cancel second").ok();
    guest.wait().fails(1, "job second was cancelled");
}

#[test]
fn a_command_waits_for_a_holder_that_is_slow_and_a_coordinator_takes_no_guest() {
    let folder = Folder::new();
    let (coordinator, _) = folder.coordinator("");
    folder.run("train sphere").fails(1, "give it the job with --join genitor-store/local.join");
    coordinator.signal("STOP");
    let asking = folder.spawn("workers");
    asking.wait_for_log("slow to answer");
    coordinator.signal("CONT");
    assert_eq!(asking.wait().ok(), "No worker is connected.\n");
}
