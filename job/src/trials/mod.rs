//! Earlier trials, from our own CSV, from Optuna's or from a table that someone has typed.

mod columns;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use genitor_datasets::{InputError, Marks, Row, Table, Text, Weight, count, listed, plural};
use genitor_proto::{Gene, JobSpec, Trial, genes_in_use, limits};

use self::columns::Columns;
use crate::values::{any_weight, weight_of};

/// The largest file: more than a million trials of a few genes take.
const SIZE_LIMIT: usize = 256 << 20;

/// The states of trials that have a score, and of those that failed. Any other never finished.
const COMPLETE: [&str; 2] = ["complete", ""];
const FAILED: [&str; 2] = ["failed", "fail"];

/// Gives `spec` the trials in a file, and returns notes on what was made of them.
pub(crate) fn learn(spec: &mut JobSpec, path: &Path) -> Result<Vec<String>, InputError> {
    let (trials, notes) = parse(spec, &Text::read(path, SIZE_LIMIT)?)?;
    spec.earlier_trials = trials;
    Ok(notes)
}

fn parse(spec: &JobSpec, text: &Text) -> Result<(Vec<Trial>, Vec<String>), InputError> {
    let table = Table::find(text, |heading| columns::names_a_gene(spec, heading))?;
    let table = table.ok_or_else(|| {
        text.error(
            "no column is headed by one of the job's genes; expected what `genitor trials --csv` \
             prints, or Optuna's `trials_dataframe().to_csv()`",
        )
    })?;
    let at = |row: &Row, cause| InputError::at_line(text.name(), row.line, cause);
    let columns =
        Columns::of(spec, &table.heading.cells).map_err(|cause| at(&table.heading, cause))?;
    let marks = table.marks(&columns.numeric(spec));
    let reader = Reader { spec, heading: &table.heading, columns: &columns, marks };
    let (mut trials, mut left_out) = (Vec::new(), BTreeMap::<String, u64>::new());
    for row in &table.rows {
        match reader.trial(row) {
            Ok(trial) => trials.push(trial),
            Err(Unfit::LeftOut(why)) => *left_out.entry(why).or_default() += 1,
            Err(Unfit::Malformed(cause)) => return Err(at(row, cause)),
        }
    }
    let left_out = listed(left_out.iter().map(|(why, rows)| format!("{} {why}", count(*rows))));
    let left_out = left_out.map(|list| format!("; left out: {list}")).unwrap_or_default();
    if !trials.iter().any(|trial| trial.fitness.is_finite()) {
        return Err(text.error(format!("it has no trial with a score to learn from{left_out}")));
    }
    let found = trials.len() as u64;
    let trials = most_useful(spec, trials);
    let some = match trials.len() as u64 {
        all if all == found => String::new(),
        kept => format!("the best and the latest {} of ", count(kept)),
    };
    let note =
        format!("It learns from {some}{} in {}{left_out}.", plural(found, "trial"), text.name());
    Ok((trials, std::iter::once(note).chain(columns.notes).collect()))
}

/// As many as a job can hold: a third by their fitness, and then the latest.
fn most_useful(spec: &JobSpec, trials: Vec<Trial>) -> Vec<Trial> {
    let names: usize = spec.goals.iter().map(|goal| goal.name.len() + 16).sum();
    let bytes = size_of::<f64>() * spec.genes.len() + names + 16;
    let most = limits::EARLIER_TRIALS.min(limits::EARLIER_BYTES / bytes);
    let loss = |at: &usize| match trials[*at].fitness {
        fitness if !fitness.is_finite() => f64::INFINITY,
        fitness if spec.minimise => fitness,
        fitness => -fitness,
    };
    let mut order = Vec::from_iter(0..trials.len());
    order.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
    let fittest = order.len().min(most / 3);
    order[fittest..].sort_by(|a, b| b.cmp(a));
    order.truncate(most);
    order.sort_unstable();
    order.into_iter().map(|at| trials[at].clone()).collect()
}

/// Why a row gives no trial.
enum Unfit {
    /// The words go after the number of such rows.
    LeftOut(String),
    Malformed(String),
}

struct Reader<'a> {
    spec: &'a JobSpec,
    heading: &'a Row,
    columns: &'a Columns,
    marks: Marks,
}

impl Reader<'_> {
    fn trial(&self, row: &Row) -> Result<Trial, Unfit> {
        let width = self.heading.cells.len();
        if row.cells.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            let cause =
                "this row has more cells than the heading; put a number with a comma in quotes";
            return Err(Unfit::Malformed(cause.to_owned()));
        }
        let state = self.columns.state.map_or("", |at| row.cell(at)).trim().to_lowercase();
        let state = state.trim_start_matches("trialstate.");
        let is_cut_short = self.columns.state >= Some(row.cells.len());
        if is_cut_short || !(COMPLETE.contains(&state) || FAILED.contains(&state)) {
            return Err(Unfit::LeftOut("that did not finish".to_owned()));
        }
        // A failure is stored with a fitness that equals itself, so that the job is found again.
        let failed =
            Trial { weights: self.weights(row)?, fitness: f64::INFINITY, ..Trial::default() };
        if FAILED.contains(&state) {
            return Ok(failed);
        }
        let score = |at: usize| {
            let blank = || Unfit::LeftOut(format!("with no `{}`", self.heading.cell(at)));
            self.number(row, at)?.ok_or_else(blank)
        };
        let fitness = score(self.columns.fitness)?;
        let goals = self.spec.goals.iter().zip(&self.columns.goals);
        let scores = goals.map(|(goal, at)| Ok((goal.name.clone(), score(*at)?)));
        let trial = Trial { fitness, scores: scores.collect::<Result<_, _>>()?, ..failed.clone() };
        let is_finite = trial.scores.values().chain([&fitness]).all(|score| score.is_finite());
        Ok(if is_finite { trial } else { failed })
    }

    fn weights(&self, row: &Row) -> Result<Vec<f64>, Unfit> {
        let genes = &self.spec.genes;
        let given = genes.iter().zip(&self.columns.genes).map(|(gene, column)| match column {
            Some(at) => self.weight(gene, row, *at),
            None => Ok(Some(any_weight(gene))),
        });
        let given: Vec<Option<f64>> = given.collect::<Result<_, _>>()?;
        let weights = Vec::from_iter(genes.iter().zip(&given).map(|(g, w)| w.unwrap_or(g.min)));
        let used = genes.iter().zip(given).zip(genes_in_use(genes, &weights));
        let fitted = used.map(|((gene, weight), is_used)| match weight {
            _ if !is_used => Ok(gene.min),
            None => Err(Unfit::LeftOut(format!("with no `{}`", gene.name))),
            Some(weight) if (gene.min..=gene.max).contains(&weight) => Ok(gene.nearest(weight)),
            Some(_) => Err(Unfit::LeftOut(format!("with a `{}` that it cannot have", gene.name))),
        });
        fitted.collect()
    }

    /// It is out of range for a choice that the gene does not have.
    fn weight(&self, gene: &Gene, row: &Row, at: usize) -> Result<Option<f64>, Unfit> {
        if gene.choices.is_empty() {
            return Ok(self.number(row, at)?.filter(|weight| !weight.is_nan()));
        }
        let cell = row.cell(at);
        let spelt = weight_of(gene, &Weight::Text(cell.to_owned())).ok();
        let read = || weight_of(gene, &self.marks.weight(cell).ok()?).ok();
        let is_alike =
            |weight: &f64| gene.value(*weight).to_string().eq_ignore_ascii_case(cell.trim());
        let in_any_case = || (0..gene.choices.len()).map(|place| place as f64).find(is_alike);
        Ok(spelt.or_else(read).or_else(in_any_case).or((!cell.trim().is_empty()).then_some(-1.0)))
    }

    fn number(&self, row: &Row, at: usize) -> Result<Option<f64>, Unfit> {
        let (name, cell) = (self.heading.cell(at), row.cell(at).trim());
        let refuse = |cause: String| Unfit::Malformed(format!("`{name}` {cause}"));
        let number = self.marks.weight(cell).map_err(refuse)?.number().or(cell.parse().ok());
        match number {
            None if !cell.is_empty() => Err(refuse(format!("is `{cell:.60}`, which is no number"))),
            number => Ok(number),
        }
    }
}
