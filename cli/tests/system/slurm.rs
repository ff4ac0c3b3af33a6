//! `genitor slurm` on a real Slurm of one node, with the coordinator on another host.

use crate::host::Host;
use crate::job::Job;
use crate::support::{Folder, Process, wait_until};

const SLURM: &str = "slurm --join genitor-store/worker.join";
const CLIENT: &str = "--join genitor-store/client.join";

struct Site<'a> {
    head: Host<'a>,
    node: Host<'a>,
    coordinator: Process,
    daemons: Process,
}

impl<'a> Site<'a> {
    fn new(folder: &'a Folder) -> Self {
        let [head, node] = ["head", "node"].map(|name| Host::new(folder, name));
        head.connect(&node, 0);
        let coordinator = head.coordinator("--listen 0.0.0.0:50051");
        node.shell("mount -t tmpfs none /etc/slurm");
        let mut daemons = folder.start(
            node.program("unshare")
                .args(["--pid", "--kill-child", "--mount-proc", "sh", "-c"])
                .arg(include_str!("slurm.sh")),
        );
        wait_until("Slurm's node is idle", || {
            assert!(daemons.is_running(), "{}", daemons.stderr());
            // Without a configuration, Slurm's commands would look for a controller in the DNS.
            let state = "test -S /run/munge/munge.socket.2 && sinfo --noheader --format %t";
            node.try_shell(state).stdout == "idle\n"
        });
        Self { head, node, coordinator, daemons }
    }

    /// Runs `genitor slurm`, which must have nothing to warn of, and returns the array's id.
    fn submit(&self, arguments: &str) -> String {
        let ran = self.node.run(&format!("{SLURM} {arguments}"));
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        ran.ok().trim().to_owned()
    }

    /// One of `squeue`'s fields, for each member of an array.
    fn show(&self, id: &str, field: &str) -> String {
        self.node.shell(&format!("squeue --noheader --states all --array -j {id} --format {field}"))
    }

    fn wait_for_end(&self, id: &str) {
        wait_until("the workers end", || !self.show(id, "%T").contains("ING"));
    }

    fn wait_for_worker(&self, event: &str, id: &str, index: u32) {
        self.coordinator.wait_for_log(&format!("a worker {event} worker=\"slurm-{id}_{index}\""));
    }
}

impl Drop for Site<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}{}", self.daemons.stderr(), self.coordinator.stderr());
        }
    }
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn workers_train_a_job_hand_tasks_back_when_cancelled_and_leave_when_idle() {
    let folder = Folder::new();
    let site = Site::new(&folder);
    let job = Job { host: &site.head, place: CLIENT };
    job.submit();
    let id = site.submit("--workers 3 --threads 2 --time 10 --idle-exit 10");
    for index in 0..3 {
        site.wait_for_worker("joined", &id, index);
    }
    assert_eq!(site.show(&id, "%C,%l"), "2,10:00\n".repeat(3));
    job.progress();

    site.node.shell(&format!("scancel {id}_0"));
    site.wait_for_worker("left", &id, 0);
    job.progress();
    job.finish();

    site.wait_for_end(&id);
    for index in 1..3 {
        assert_eq!(site.show(&format!("{id}_{index}"), "%T"), "COMPLETED\n");
        assert!(folder.read(&format!("slurm-{id}_{index}.out")).contains("had nothing to do"));
    }
    assert_eq!(job.run("workers"), "No worker is connected.\n");
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn workers_run_an_objective_from_the_folder_that_they_were_submitted_in_and_a_shipped_one() {
    let folder = Folder::new();
    let site = Site::new(&folder);
    folder.write("cannon.toml", include_str!("../../../jobs/examples/cannon.toml"));
    folder.write("my cannon.py", include_str!("../../../jobs/examples/cannon.py"));
    let program = "/usr/bin/python3 'my cannon.py'";
    let run = |arguments: &str, objective: &str| {
        folder.start(site.node.command(arguments).args(["--objective", objective])).wait().ok()
    };
    run(&format!("{SLURM} --run-shipped"), &format!("cannon={program}"));
    let train = "train cannon.toml --generations 3 --json";
    assert_eq!(
        site.head.run(&format!("{train} {CLIENT}")).ok(),
        run(&format!("{train} --threads 1 --store undisturbed"), program)
    );
    crate::deploy::train_shipped(&site.head, CLIENT);
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn a_worker_says_goodbye_before_its_time_limit() {
    let folder = Folder::new();
    let site = Site::new(&folder);
    let id = site.submit("--time 1 --idle-exit 600");
    site.wait_for_worker("left", &id, 0);
    site.wait_for_end(&id);
    // Had it reached the limit, this would be TIMEOUT.
    assert_eq!(site.show(&id, "%T"), "COMPLETED\n");
}

#[test]
#[ignore = "needs root: run .ci/system"]
fn slurm_reads_the_options_as_they_were_given_and_its_refusals_are_passed_on() {
    let folder = Folder::new();
    let site = Site::new(&folder);
    let odd = r#"a 'b' "c" $(d) \ #e --exclusive"#;
    let slurm = |dry_run: &str| {
        let mut command = site.node.command(&format!("{SLURM} {dry_run} --partition other"));
        command.args(["--account", odd, "--", "--hold", "--comment", odd, "-J", "mine"]);
        folder.start(command.env("SBATCH_PARTITION", "main")).wait().ok()
    };
    folder.write("script", slurm("--dry-run"));
    for id in [slurm(""), site.node.shell("sbatch --parsable script")] {
        assert_eq!(site.show(id.trim(), "%P/%j/%a/%k"), format!("other/mine/{odd}/{odd}\n"));
    }
    for (arguments, cause) in [
        ("--partition absent", "invalid partition"),
        ("--workers 5000", "Invalid job array specification"),
        ("-- --no-such-option", "unrecognized option"),
    ] {
        site.node.run(&format!("{SLURM} {arguments}")).fails(1, cause);
    }
}
