//! Running the real binary in a scratch folder.
#![allow(dead_code, reason = "each test file uses its own part")]
#![allow(clippy::unwrap_used, reason = "a panic here is a failed test")]

pub(crate) mod released;

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const GENITOR: &str = env!("CARGO_BIN_EXE_genitor");

/// Only a guard against hanging: no test depends on how long anything takes.
const PATIENCE: Duration = Duration::from_secs(180);

/// A scratch folder, which is the working folder of every command.
pub(crate) struct Folder {
    root: TempDir,
    /// Where commands' output goes, apart from the files that they write.
    logs: TempDir,
    started: AtomicU32,
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self {
            root: TempDir::new().unwrap(),
            logs: TempDir::new().unwrap(),
            started: AtomicU32::new(0),
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in one of its folders, in order.
    pub(crate) fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Any program, to be run here.
    pub(crate) fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.root)
            .env("XDG_CACHE_HOME", self.path("cache"))
            .stdin(Stdio::null());
        command
    }

    /// `genitor` with these arguments, which are split at white space.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(GENITOR);
        command.args(arguments.split_whitespace());
        command
    }

    pub(crate) fn start(&self, command: &mut Command) -> Process {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] =
            ["out", "err"].map(|kind| self.logs.path().join(format!("{number}.{kind}")));
        command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap());
        Process { child: command.spawn().unwrap(), stdout, stderr }
    }

    pub(crate) fn spawn(&self, arguments: &str) -> Process {
        self.start(&mut self.command(arguments))
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.spawn(arguments).wait()
    }

    /// Starts a coordinator, by default on a free loopback port, and returns its URL too.
    pub(crate) fn coordinator(&self, arguments: &str) -> (Process, String) {
        let listen = if arguments.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
        let mut process = self.spawn(&format!("coordinator {listen} {arguments}"));
        wait_until("the coordinator listens", || {
            assert!(process.is_running(), "{}", process.stderr());
            process.stdout().ends_with('\n')
        });
        let url = process.stdout().trim().to_owned();
        (process, url)
    }

    /// What `genitor trials ARGUMENTS --csv` prints, but for the last two columns, which depend on the
    /// workers.
    pub(crate) fn trials(&self, arguments: &str) -> String {
        let csv = self.run(&format!("trials {arguments} --csv")).ok();
        csv.lines().map(|row| format!("{}\n", row.rsplitn(3, ',').last().unwrap())).collect()
    }

    /// Waits until `genitor status ARGUMENTS` shows at least this generation, and returns the one shown.
    pub(crate) fn wait_for_generation(&self, arguments: &str, least: u64) -> u64 {
        let mut shown = 0;
        wait_until("the job reaches a generation", || {
            let ran = self.run(&format!("status {arguments} --json"));
            shown =
                if ran.status == Some(0) { ran.json()["generations"].as_u64().unwrap() } else { 0 };
            shown >= least
        });
        shown
    }
}

/// A child process, which is killed when this is dropped.
pub(crate) struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a signal by name, such as `TERM`.
    pub(crate) fn signal(&self, name: &str) {
        let sent =
            Command::new("sh").args(["-c", &format!("kill -s {name} {}", self.id())]).status();
        assert!(sent.unwrap().success());
    }

    pub(crate) fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// What it has written so far.
    pub(crate) fn stdout(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stdout).unwrap()).into_owned()
    }

    pub(crate) fn stderr(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into_owned()
    }

    #[track_caller]
    pub(crate) fn wait_for_log(&self, text: &str) {
        wait_until(text, || self.stderr().contains(text));
    }

    pub(crate) fn wait(mut self) -> Ran {
        wait_until("a command ends", || !self.is_running());
        let ran = Ran {
            status: self.child.wait().unwrap().code(),
            stdout: self.stdout(),
            stderr: self.stderr(),
        };
        assert!(!ran.stderr.contains("panicked at"), "{}", ran.stderr);
        ran
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A command that has ended.
#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    /// Its standard output, given that it succeeded.
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Checks that it ended with `status` and said `message`.
    #[track_caller]
    pub(crate) fn fails(self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "no `{message}` in {self:#?}"
        );
    }
}

#[track_caller]
pub(crate) fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until: {what}");
        sleep((began.elapsed() / 8).clamp(Duration::from_millis(2), Duration::from_millis(100)));
    }
}
