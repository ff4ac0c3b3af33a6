//! Whether the system has refused a shell a process. The shell may then wait or go on without it, so
//! neither its time nor its score can be believed. But a program may print the same words itself.

use std::sync::{Mutex, RwLock};
use std::thread;
use std::time::{Duration, Instant};

use crate::sync::lock;

/// What dash, bash and BusyBox say.
const COMPLAINTS: [&str; 5] = [
    ": Cannot fork",
    ": fork: retry",
    ": fork: Resource temporarily",
    ": fork: Cannot allocate",
    ": can't fork",
];

/// A worker with no room for this many more processes is short of them, and is taken to stay so for
/// a while. Judgements.
const ROOM: usize = 16;
const MEMORY: Duration = Duration::from_secs(60);

/// The line in which a shell complains of it.
pub(super) fn complaint(errors: &str) -> Option<&str> {
    errors.lines().find(|line| COMPLAINTS.iter().any(|words| line.contains(words)))
}

/// Whether this worker is near its limit on processes, or has lately been.
pub(super) fn is_short() -> bool {
    static FOUND: Mutex<Option<Instant>> = Mutex::new(None);
    let mut found = lock(&FOUND);
    if found.is_none_or(|at| at.elapsed() > MEMORY) {
        *found = (!has_room()).then(Instant::now);
    }
    found.is_some()
}

/// A thread counts against the same limits as a process does.
fn has_room() -> bool {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let _closed = gate.write();
        (0..ROOM).all(|_| thread::Builder::new().spawn_scoped(scope, || drop(gate.read())).is_ok())
    })
}
