//! A training job's study, which may be away on [loan](crate::cluster::loans).

use std::fmt;

use genitor_proto::{JobSpec, JobStatus};
use genitor_study::{Phase, Study};

#[derive(Debug)]
pub(in crate::cluster) struct Training {
    pub(in crate::cluster) spec: JobSpec,
    place: Place,
}

#[derive(Debug)]
enum Place {
    Here(Box<dyn Study>),
    Away(Box<Absence>),
}

/// What a study said as it left, and what is to be done to it when it is back.
#[derive(Debug)]
struct Absence {
    phase: Phase,
    is_behind: bool,
    status: JobStatus,
    finale_games: u64,
    changes: Vec<Change>,
}

struct Change(Box<ChangeFn>);
type ChangeFn = dyn FnOnce(&mut dyn Study) + Send;

impl fmt::Debug for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Change")
    }
}

impl Training {
    pub(super) fn new(spec: JobSpec, study: Box<dyn Study>) -> Self {
        Self { spec, place: Place::Here(study) }
    }

    /// The study, unless it is away.
    pub(in crate::cluster) fn study(&mut self) -> Option<&mut dyn Study> {
        match &mut self.place {
            Place::Here(study) => Some(&mut **study),
            Place::Away(_) => None,
        }
    }

    /// Does something to the study, now or as soon as it is back.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut dyn Study) + Send + 'static) {
        match &mut self.place {
            Place::Here(study) => change(&mut **study),
            Place::Away(absence) => absence.changes.push(Change(Box::new(change))),
        }
    }

    pub(in crate::cluster) fn lend(&mut self) -> Box<dyn Study> {
        let absence = Absence {
            phase: self.phase(),
            is_behind: self.is_behind(),
            status: self.status(),
            finale_games: self.finale_games(),
            changes: Vec::new(),
        };
        match std::mem::replace(&mut self.place, Place::Away(Box::new(absence))) {
            Place::Here(study) => study,
            Place::Away(_) => unreachable!("one loan ends before the next begins"),
        }
    }

    pub(in crate::cluster) fn take_back(&mut self, study: Box<dyn Study>) {
        if let Place::Away(absence) = std::mem::replace(&mut self.place, Place::Here(study)) {
            absence.changes.into_iter().for_each(|Change(change)| self.change(change));
        }
    }

    pub(in crate::cluster) fn phase(&self) -> Phase {
        self.read(|study| study.phase(), |absence| absence.phase)
    }

    pub(super) fn is_behind(&self) -> bool {
        self.read(|study| study.is_behind(), |absence| absence.is_behind)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.read(|study| study.is_behind(), |_| true)
    }

    pub(super) fn status(&self) -> JobStatus {
        self.read(|study| study.status(), |absence| absence.status.clone())
    }

    pub(in crate::cluster) fn finale_games(&self) -> u64 {
        self.read(|study| study.finale_games(), |absence| absence.finale_games)
    }

    fn read<T>(&self, here: fn(&dyn Study) -> T, away: fn(&Absence) -> T) -> T {
        match &self.place {
            Place::Here(study) => here(&**study),
            Place::Away(absence) => away(absence),
        }
    }
}
