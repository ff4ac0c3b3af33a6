//! What makes a job's genes valid.

use std::collections::BTreeSet;

use super::{SpecError, check_name, ensure, within};
use genitor_datasets::{ARRAY_IDS, Arrays, MOST_NUMBERS, Weight, count, size_of_shape};

use crate::{Condition, Gene, choice, limits};

/// Values in one gene's `choices`, or in one of its conditions.
const CHOICES: usize = 1_000;
/// The longest text that can be a choice, in bytes.
const CHOICE_BYTES: usize = 1_000;
/// All genes' choices and conditions together, since every status and briefing carries them.
const DEFINITION_BYTES: usize = 512 << 10;

pub(super) fn check(genes: &[Gene]) -> Result<(), SpecError> {
    within("genes", genes.len(), 1..=limits::GENES)?;
    check_shapes(genes)?;
    let mut names = BTreeSet::new();
    for gene in genes {
        check_name("gene", &gene.name, &["genes", &gene.name])?;
        gene.check_kind_of_array()?;
        gene.check_choices()?;
        gene.check_range()?;
        gene.check_step()?;
        let twice = || format!("gene `{}` is given twice", gene.name);
        ensure(names.insert(&gene.name), &["genes", &gene.name], twice)?;
    }
    let bytes: usize = genes.iter().map(prost::Message::encoded_len).sum();
    ensure(bytes <= DEFINITION_BYTES, &["genes"], || {
        format!("the genes, with their choices and conditions, are over {DEFINITION_BYTES} bytes")
    })?;
    for gene in genes {
        gene.when.iter().try_for_each(|condition| gene.check_condition(condition, genes))?;
    }
    check_no_cycle(genes)
}

/// Checks the shapes of some genes against the limits. A fault is put at the gene that passes one.
pub fn check_shapes(genes: &[Gene]) -> Result<(), SpecError> {
    let mut numbers = 0;
    for (gene, before) in genes.iter().filter(|gene| gene.is_array()).zip(0..) {
        gene.require(
            before < limits::ARRAYS,
            &format!("a job has at most {} arrays", limits::ARRAYS),
        )?;
        size_of_shape(&gene.dimensions()).map(drop).or_else(|cause| gene.require(false, &cause))?;
        numbers += gene.size();
        let [all, most] = [numbers, MOST_NUMBERS].map(|number| count(number as u64));
        let rule = format!("with it the arrays have {all} numbers, and the limit is {most}");
        gene.require(numbers <= MOST_NUMBERS, &rule)?;
    }
    Ok(())
}

fn check_no_cycle(genes: &[Gene]) -> Result<(), SpecError> {
    // A gene is settled once all that it depends on are.
    let mut open: BTreeSet<usize> = (0..genes.len()).collect();
    let awaited = |open: &BTreeSet<usize>, place: usize| {
        genes[place].when.iter().map(|when| when.gene as usize).find(|other| open.contains(other))
    };
    while let Some(&settled) = open.iter().find(|&&place| awaited(&open, place).is_none()) {
        open.remove(&settled);
    }
    // The rest are in a cycle, or lead into one.
    let chain = std::iter::successors(open.first().copied(), |&place| awaited(&open, place));
    let in_cycle = chain.skip(genes.len()).take(genes.len()).min();
    in_cycle.map_or(Ok(()), |place| genes[place].require(false, "it depends on itself by `when`"))
}

impl Gene {
    fn require(&self, holds: bool, rule: &str) -> Result<(), SpecError> {
        ensure(holds, &["genes", &self.name], || format!("gene `{}`: {rule}", self.name))
    }

    fn check_range(&self) -> Result<(), SpecError> {
        let Self { min, max, .. } = *self;
        self.require(min.abs() <= 1e100 && max.abs() <= 1e100, "its range must be within ±1e100")?;
        self.require(min <= max, "`min` must not be above `max`")?;
        self.require(!self.log_scale || min >= 1e-100, "a log scale needs a range above 0")?;
        let whole = min.fract() == 0.0 && max.fract() == 0.0;
        self.require(!self.integer || whole, "an integer gene needs whole numbers")?;
        let start = self.start.filter(|_| !self.is_array()).unwrap_or(min);
        self.require((min..=max).contains(&start), &format!("{start} is outside {min} to {max}"))
    }

    fn check_kind_of_array(&self) -> Result<(), SpecError> {
        if !self.is_array() {
            return Ok(());
        }
        let is_plain = !self.integer && !self.log_scale && self.step == 0.0 && self.when.is_empty();
        self.require(
            is_plain && self.choices.is_empty(),
            "an array holds real numbers, and takes no `integer`, `scale`, `step`, `choices` or `when`; \
             the program may round them",
        )?;
        let has_id = self.start.map_or(self.min < self.max, |start| ARRAY_IDS.contains(&start));
        self.require(has_id, "an array's start is its id, and a fixed one needs that")
    }

    /// Checks that `weight` stands for one of these `arrays`, which has its shape.
    pub fn check_array(&self, weight: f64, arrays: &Arrays) -> Result<(), SpecError> {
        let fits = arrays.get(weight).is_some_and(|array| array.shape() == self.dimensions());
        self.require(fits, "its array was not given, or has another shape")
    }

    fn check_step(&self) -> Result<(), SpecError> {
        let Self { min, max, step, .. } = *self;
        if step == 0.0 {
            return Ok(());
        }
        // The range may fall short of one step by a rounding error.
        let fits = (1.0 - 1e-9..=1e12).contains(&((max - min) / step));
        self.require(step > 0.0 && fits, "`step` must fit in its range 1 to 1e12 times")?;
        self.require(!self.log_scale, "a log scale takes no `step`")?;
        self.require(!self.integer || step.fract() == 0.0, "an integer gene needs a whole `step`")?;
        let start = self.start.unwrap_or(min);
        let nearest = self.nearest(start);
        self.require(
            (start - nearest).abs() <= step * 1e-6,
            &format!("{start} is not on its grid of {step} from {min}; the nearest is {nearest}"),
        )
    }

    fn check_choices(&self) -> Result<(), SpecError> {
        let Some(last) = self.choices.len().checked_sub(1) else { return Ok(()) };
        self.require(last < CHOICES, &format!("it has over {CHOICES} choices"))?;
        let is_place = (self.min, self.max, self.step) == (0.0, last as f64, 0.0)
            && self.integer
            && self.start.is_none_or(|start| start.fract() == 0.0);
        self.require(is_place, "its range must be the places of its choices")?;
        let mut seen = BTreeSet::new();
        for (place, choice) in self.choices.iter().enumerate() {
            let value = self.value(place as f64);
            let is_usable = match &choice.value {
                Some(choice::Value::Text(text)) => {
                    text.len() <= CHOICE_BYTES && !text.contains('\0')
                }
                Some(choice::Value::Real(number)) => number.is_finite(),
                other => other.is_some(),
            };
            let rule = format!(
                "a choice is a finite number, a boolean, or text of up to {CHOICE_BYTES} bytes \
                 with no zero byte"
            );
            self.require(is_usable, &rule)?;
            // To a program, 1 and "1" are the same word.
            let word = if value == Weight::Real(0.0) { "0".to_owned() } else { value.to_plain() };
            let twice = format!("the choice `{}` is given twice", word.escape_debug());
            self.require(seen.insert(word), &twice)?;
        }
        Ok(())
    }

    fn check_condition(&self, condition: &Condition, genes: &[Gene]) -> Result<(), SpecError> {
        let Some(other) = genes.get(condition.gene as usize) else {
            return self.require(false, "`when` names a gene that the job does not have");
        };
        let name = &other.name;
        let rule = format!("`when` needs `{name}` to have choices or whole numbers");
        self.require((other.is_whole() || other.min == other.max) && !other.is_array(), &rule)?;
        let rule = format!("`when` takes 1 to {CHOICES} values of `{name}`");
        self.require((1..=CHOICES).contains(&condition.weights.len()), &rule)?;
        condition.weights.iter().try_for_each(|&weight| {
            let rule = format!("`when` waits for `{name}` to be {weight}, which it never is");
            self.require(other.nearest(weight) == weight, &rule)
        })
    }
}
