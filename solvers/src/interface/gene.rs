//! One named number, or array of them, that training may change.

use genitor_datasets::unknown_name;

/// A gene. Its range is also its unit: mutations start as a fixed share of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gene {
    /// Its name in job files and weights files.
    pub name: String,
    /// One line on what it means.
    pub help: String,
    /// The lowest value that training tries.
    pub min: f64,
    /// The highest value that training tries.
    pub max: f64,
    /// Where training starts; without it, at random.
    pub start: Option<f64>,
    /// Whether training leaves it at `start` unless a job frees it.
    pub fixed: bool,
    /// Whether a weights file may leave it out, which gives it the value `start`.
    pub optional: bool,
    /// Whether equal steps are equal ratios. Its range must then be above zero.
    pub log_scale: bool,
    /// Whether it takes whole numbers only.
    pub integer: bool,
    /// If there is one, it is an array, and its range and its start are those of every number in it.
    pub shape: Vec<usize>,
}

impl Gene {
    /// A real gene that starts at random between `min` and `max`.
    pub fn new(name: impl Into<String>, min: f64, max: f64) -> Self {
        Self { name: name.into(), min, max, ..Self::default() }
    }

    /// How many numbers it has.
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// What a user's `entries` give for each of `genes`. Their names may be in another letter case.
    /// The error is the name at fault, and the cause.
    pub fn look_up<'a, T: Copy>(
        genes: &[Self],
        entries: impl IntoIterator<Item = (&'a String, T)>,
    ) -> Result<Vec<Option<T>>, (&'a str, String)> {
        let mut given = vec![None; genes.len()];
        for (name, entry) in entries {
            let exact = genes.iter().position(|gene| gene.name == *name);
            let Some(place) =
                exact.or_else(|| genes.iter().position(|g| g.name.eq_ignore_ascii_case(name)))
            else {
                return Err((name, unknown_name("gene", name, genes.iter().map(|g| &g.name))));
            };
            if given[place].replace(entry).is_some() {
                return Err((name, format!("gene `{}` is given twice", genes[place].name)));
            }
        }
        Ok(given)
    }

    /// Says what it means.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// Starts training at `value`.
    #[must_use]
    pub fn starting_at(self, value: f64) -> Self {
        Self { start: Some(value), ..self }
    }

    /// Keeps it at `value` unless a job frees it or a weights file gives another.
    #[must_use]
    pub fn fixed_at(self, value: f64) -> Self {
        Self { fixed: true, optional: true, ..self.starting_at(value) }
    }

    /// Searches its range on a log scale.
    #[must_use]
    pub fn log_scale(self) -> Self {
        Self { log_scale: true, ..self }
    }

    /// Allows whole numbers only.
    #[must_use]
    pub fn integer(self) -> Self {
        Self { integer: true, ..self }
    }
}
