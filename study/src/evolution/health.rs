//! Telling a program that does not work from weights that do not.

use genitor_proto::Generation;

use super::Rules;
use super::chromosome::Chromosome;

#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(super) struct Health {
    /// Whether any recorded generation has had a finite fitness.
    #[prost(bool, tag = "1")]
    pub(super) has_worked: bool,
    /// The children that have crashed, until one has not.
    #[prost(uint32, tag = "2")]
    crashes: u32,
    #[prost(bool, tag = "3")]
    has_answered: bool,
    /// The generations in a row with no finite fitness.
    #[prost(uint32, tag = "4")]
    barren: u32,
    /// The job goes on after generations up to this one, whatever their fitness.
    #[prost(uint64, tag = "5")]
    excused: u64,
}

impl Health {
    /// Notes a child, and says whether it is the one that shows the program to be broken.
    pub(super) fn see_child(&mut self, child: &Chromosome, rules: &Rules) -> bool {
        self.has_answered |= !child.sheet.has_only_crashed();
        self.crashes = if self.has_answered { 0 } else { self.crashes + 1 };
        self.crashes == rules.most_crashes
    }

    pub(super) fn see_generation(&mut self, generation: &Generation, rules: &Rules) {
        self.has_worked |= !generation.best.is_nan();
        self.barren = if generation.best.is_nan() { self.barren + 1 } else { 0 };
        if self.barren < rules.most_barren && self.crashes < rules.most_crashes {
            self.excused = generation.number;
        }
    }

    /// Whether the job must stop after this generation, its latest.
    pub(super) fn stops(&self, latest: &Generation) -> bool {
        latest.best.is_nan() && latest.number > self.excused
    }

    /// Whether there is anyone to be champion. If not, the job stops.
    pub(super) fn allows_finale(&mut self, latest: &Generation) -> bool {
        self.has_worked |= !latest.best.is_nan();
        if !self.has_worked {
            self.excused = 0;
        }
        self.has_worked
    }

    /// Gives the program another chance.
    pub(super) fn excuse(&mut self, latest: &Generation) {
        self.excused = latest.number;
        self.barren = 0;
        self.crashes = 0;
    }
}
