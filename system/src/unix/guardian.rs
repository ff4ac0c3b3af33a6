//! The shell that kills the programs of a worker that has died.
//!
//! It is told of each process group that begins or ends, and when its input closes it kills those
//! that remain, and every process that bears a [mark](super::family) of the worker's. Only the worker
//! holds that pipe, so this works after `kill -9` too.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::Pid;

use super::child::spawn;
use super::family::{COUNT_DIGITS, WORKER_NUMBER, disown};

/// Its set of groups is its set of variables, and `$1` matches the limits of a marked process. A zombie
/// keeps its mark, so it goes on only until nothing changes.
const SCRIPT: &str = r#"
trap '' HUP INT TERM
while read -r change group; do
    case $change in
        begin) export "group_$group=" ;;
        end) unset "group_$group" ;;
    esac
done
for word in $(export -p); do
    case $word in group_*) word=${word%%=*}; kill -s KILL -- "-${word#group_}"; any=yes ;; esac
done
[ "$any" ] && [ /proc/self -ef "/proc/$$" ] || exit
while found=$(grep -ls "$1" /proc/[0-9]*/limits); [ "$found" != "$killed" ]; do
    killed=$found
    for id in $found; do id=${id#/proc/}; kill -s KILL "${id%/limits}"; done
done
"#;

static GUARDIAN: Mutex<Guardian> = Mutex::new(Guardian { shell: None, groups: BTreeSet::new() });

struct Guardian {
    shell: Option<Child>,
    groups: BTreeSet<u32>,
}

impl Guardian {
    fn tell(&mut self, change: &str, group: u32) -> io::Result<()> {
        let input = self.shell.as_mut().and_then(|shell| shell.stdin.as_mut());
        input.ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{change} {group}\n").as_bytes())
    }

    /// Starts the first shell, or one in place of a shell that somebody has killed.
    fn start(&mut self) -> io::Result<()> {
        if let Some(mut dead) = self.shell.take() {
            let _ = dead.wait();
        }
        let marked = format!(r"^Max file locks *{}[0-9]\{{{COUNT_DIGITS}\}} ", *WORKER_NUMBER);
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "sh", &marked]).env_clear().process_group(0);
        shell.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        let shell = spawn(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()))?;
        // It must outlive a worker that is itself some task's descendant.
        disown(Pid::from_child(self.shell.insert(shell)));
        self.groups.clone().into_iter().try_for_each(|group| self.tell("begin", group))
    }
}

fn guardian() -> MutexGuard<'static, Guardian> {
    GUARDIAN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has a process group killed if the worker dies before it calls [`release`].
pub(super) fn guard(group: u32) -> io::Result<()> {
    let mut guardian = guardian();
    guardian.groups.insert(group);
    guardian.tell("begin", group).or_else(|_| guardian.start())
}

pub(super) fn release(group: u32) {
    let mut guardian = guardian();
    guardian.groups.remove(&group);
    let _ = guardian.tell("end", group);
}
