//! Which column of a table of trials holds what.

use genitor_datasets::listed;
use genitor_proto::{Gene, JobSpec};

use crate::values::any_weight;

/// What stands before a name in our own headings and in Optuna's, in the order that they are tried.
const GENE_PREFIXES: [&str; 3] = ["gene:", "params_", ""];
const SCORE_PREFIXES: [&str; 4] = ["score:", "values_", "user_attrs_", ""];

/// The headings of a plain fitness.
const FITNESS: [&str; 3] = ["fitness", "value", "score"];

pub(super) struct Columns {
    /// For each gene, unless it is fixed or has none.
    pub(super) genes: Vec<Option<usize>>,
    pub(super) fitness: usize,
    pub(super) goals: Vec<usize>,
    pub(super) state: Option<usize>,
    /// On what was taken for granted.
    pub(super) notes: Vec<String>,
}

pub(super) fn names_a_gene(spec: &JobSpec, heading: &str) -> bool {
    let heads = |gene: &Gene| find(&[heading.to_owned()], &GENE_PREFIXES, &gene.name).is_some();
    spec.genes.iter().any(heads)
}

/// The column of `name` after one of some prefixes, in another letter case if need be.
fn find(headings: &[String], prefixes: &[&str], name: &str) -> Option<usize> {
    let by = |is_alike: fn(&str, &str) -> bool| {
        let column =
            |wanted: String| headings.iter().position(|heading| is_alike(heading, &wanted));
        prefixes.iter().find_map(|prefix| column(format!("{prefix}{name}")))
    };
    by(|a, b| a == b).or_else(|| by(str::eq_ignore_ascii_case))
}

impl Columns {
    pub(super) fn of(spec: &JobSpec, headings: &[String]) -> Result<Self, String> {
        // A column serves once, so that a gene called `value` is not also the fitness.
        let mut free = headings.to_vec();
        let mut take = |prefixes: &[&str], name: &str| {
            find(&free, prefixes, name).inspect(|at| free[*at] = "\0".to_owned())
        };
        let found = Vec::from_iter(spec.genes.iter().map(|gene| take(&GENE_PREFIXES, &gene.name)));
        let named = Vec::from_iter(spec.goals.iter().map(|goal| take(&SCORE_PREFIXES, &goal.name)));
        let state = take(&[""], "state");
        let plain = FITNESS.iter().find_map(|name| take(&[""], name));

        let mut notes = Vec::new();
        let mut goals = Vec::new();
        for (goal, column) in spec.goals.iter().zip(named) {
            let place = spec.objectives().position(|other| other == goal);
            let stand_in = match spec.has_front() {
                true => place.and_then(|place| take(&["values_"], &place.to_string())),
                false => place.and(plain),
            };
            let at = column.or(stand_in).ok_or(format!("there is no column `{}`", goal.name))?;
            let read = || format!("`{}` is read from the column `{}`.", goal.name, headings[at]);
            notes.extend(column.is_none().then(read));
            goals.push(at);
        }
        let first = spec.goals.iter().position(|goal| goal.is_objective()).map(|at| goals[at]);
        let fitness = first.or(plain).ok_or("there is no column `fitness` or `value`")?;

        let mut genes = Vec::new();
        let mut ignored = Vec::from_iter(free.iter().filter_map(|h| h.strip_prefix("params_")));
        for (gene, column) in spec.genes.iter().zip(found) {
            let (name, is_free) = (&gene.name, gene.min < gene.max);
            if is_free && column.is_none() {
                gene.start
                    .ok_or(format!("gene `{name}` has no column, and no `start` to stand in"))?;
                let value = gene.value(any_weight(gene));
                notes.push(format!("The trials lack `{name}`, and are taken to have had {value}."));
            }
            ignored.extend(column.filter(|_| !is_free).map(|_| name.as_str()));
            genes.push(column.filter(|_| is_free));
        }
        let ignored = listed(ignored.iter().map(|name| format!("`{}`", name.escape_debug())));
        notes.extend(
            ignored.map(|list| format!("The trials also have {list}, which it does not train.")),
        );
        Ok(Self { genes, fitness, goals, state, notes })
    }

    /// Those that hold nothing but numbers.
    pub(super) fn numeric(&self, spec: &JobSpec) -> Vec<usize> {
        let genes = spec.genes.iter().zip(&self.genes).filter(|(gene, _)| gene.choices.is_empty());
        genes.filter_map(|(_, at)| *at).chain(self.goals.clone()).chain([self.fitness]).collect()
    }
}
