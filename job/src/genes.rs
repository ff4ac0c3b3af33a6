//! A job's genes: the problem's own, changed by a start file and by the `[genes]` table.

use anyhow::Result;
use genitor_datasets::{Array, Arrays};
use genitor_proto::{Condition, Gene, WHOLE_NUMBERS, genes_in_use};
use genitor_solvers::Gene as Declared;

use crate::arrays::{start_from_tables, start_near};
use crate::entry::{GeneEntry, Number, Scale, Shape, Table};
use crate::fault_at;
use crate::file::JobFile;
use crate::start::{Start, note_on_missing, yield_own_starts};
use crate::values::{Given, any_weight, by_gene, choice, weight_of};

/// The classic GA knows no ranges.
const UNBOUNDED: f64 = 1e100;

/// A job's genes.
pub(crate) struct Genes {
    pub(crate) genes: Vec<Gene>,
    /// Those that their starts name, and that stand in for an array with none.
    pub(crate) arrays: Arrays,
    /// On those whose start had to move, or was not given.
    pub(crate) notes: Vec<String>,
}

/// The genes of an objective, which only its job file can declare.
pub(crate) fn of_objective(job: &JobFile) -> Result<Genes> {
    let entries = &job.genes;
    let declared = |name: &str, table: &Table, min, max| {
        let sides = table.shape.iter().flat_map(Shape::sides).map(|side| side as usize);
        Declared { shape: sides.collect(), ..Declared::new(name, min, max) }
    };
    let declare = |(name, GeneEntry(table)): (&String, &GeneEntry)| match (table.min, table.max) {
        (Some(min), Some(max)) => {
            apply(&declared(name, table, min.nearest(), max.nearest()), table)
        }
        _ if table.fixed.is_some() || table.choices.is_some() => {
            let integer = matches!(table.fixed, Some(Number::Whole(_))) && table.shape.is_none();
            apply(&Declared { integer, ..declared(name, table, 0.0, 0.0) }, table)
        }
        _ => Err(fault_at(
            &["genes", name],
            format!("gene `{name}` needs `min` and `max`, or `choices`"),
        )),
    };
    let mut genes = entries.iter().map(declare).collect::<Result<Vec<_>, _>>()?;
    for (place, GeneEntry(table)) in entries.values().enumerate() {
        genes[place].when =
            conditions(table, &genes).map_err(|cause| fault(&genes[place].name, &cause))?;
    }
    let (mut arrays, mut notes) = (Arrays::default(), Vec::new());
    start_from_tables(
        &mut genes,
        entries.values().map(|one| Some(&one.0)),
        &job.folder,
        &mut arrays,
    )?;
    if let Some(start) = Start::of(job)? {
        let given = start.given(&genes)?;
        let (missing, starts) = (given.missing(&genes), given.completed(&genes));
        notes.extend(given.notes);
        arrays.extend(given.arrays);
        notes.extend(yield_own_starts(job, &mut genes, &given.weights));
        let starts = starts.into_iter().zip(entries.values());
        notes.extend(fill_starts(
            &mut genes,
            starts.map(|(at, one)| one.0.fixed.is_none().then_some(at)),
            &mut arrays,
        ));
        notes.extend(note_on_missing("The start", &genes, &missing));
    }
    complete_start(&mut genes);
    Ok(Genes { genes, arrays, notes })
}

/// A problem's genes, with the `[genes]` table applied. A gene that it gives a table is trained,
/// even if the problem would have left it fixed. `start` is what the job's start gives for each.
pub(crate) fn of_problem(
    mut declared: Vec<Declared>,
    job: &JobFile,
    start: Given,
) -> Result<Genes> {
    let mut arrays = start.arrays.clone();
    start_from(&mut declared, &start.weights, &mut arrays);
    let given = Declared::look_up(&declared, &job.genes)
        .map_err(|(name, cause)| fault_at(&["genes", name], cause))?;
    let mut genes = Vec::new();
    let mut starts = Vec::new();
    for (gene, entry) in declared.iter().zip(&given) {
        let unchanged = Table {
            fixed: gene.start.filter(|_| gene.fixed).map(Number::Real),
            ..Table::default()
        };
        let table = entry.map_or(&unchanged, |entry| &entry.0);
        if table.choices.is_some() || table.when.is_some() {
            return Err(fault(&gene.name, "`choices` and `when` are for an objective's genes"));
        }
        genes.push(apply(gene, table)?);
        starts.push(gene.start.filter(|_| table.fixed.is_none()));
    }
    let tables = given.iter().map(|entry| entry.map(|entry| &entry.0));
    start_from_tables(&mut genes, tables, &job.folder, &mut arrays)?;
    let missing = start.missing(&genes);
    missing.iter().for_each(|&at| starts[at] = starts[at].or(Some(any_weight(&genes[at]))));
    let mut notes = start.notes;
    notes.extend(yield_own_starts(job, &mut genes, &start.weights));
    notes.extend(fill_starts(&mut genes, starts, &mut arrays));
    notes.extend(note_on_missing("The start", &genes, &missing));
    Ok(Genes { genes, arrays, notes })
}

/// Readies a problem's genes for the classic GA, which draws each from N(0, 100²).
pub(crate) fn make_classic(genes: &mut [Declared], fixed: &[(&str, f64)]) {
    for gene in genes {
        if let Some((_, value)) = fixed.iter().find(|(name, _)| *name == gene.name) {
            *gene = gene.clone().fixed_at(*value);
        } else if !gene.fixed {
            gene.start = None;
        }
        if !gene.log_scale && !gene.integer {
            gene.min = -UNBOUNDED;
            gene.max = UNBOUNDED;
        }
    }
}

/// Starts each gene at its value in a weights file, widening a range that does not hold it. An array's
/// start becomes an id.
fn start_from(genes: &mut [Declared], values: &[Option<f64>], arrays: &mut Arrays) {
    for gene in genes.iter_mut().filter(|gene| !gene.shape.is_empty()) {
        gene.start = gene.start.map(|start| arrays.add(Array::filled(&gene.shape, start)));
    }
    for (gene, value) in
        genes.iter_mut().zip(values).filter_map(|(gene, value)| Some((gene, (*value)?)))
    {
        let summary = arrays.get(value).map(|array| array.summary());
        let (least, most) = summary.map_or((value, value), |summary| (summary.min, summary.max));
        gene.start = Some(value);
        gene.min = gene.min.min(least);
        gene.max = gene.max.max(most);
    }
}

/// Starts each gene that `[genes]` gave no start as near as it can to its place in `starts`.
/// Returns a note for each that cannot start just there.
fn fill_starts(
    genes: &mut [Gene],
    starts: impl IntoIterator<Item = Option<f64>>,
    arrays: &mut Arrays,
) -> Vec<String> {
    let mut notes = Vec::new();
    for (gene, start) in genes.iter_mut().zip(starts) {
        let Some(wanted) = start.filter(|_| gene.start.is_none()) else { continue };
        if gene.is_array() {
            notes.extend(start_near(gene, wanted, arrays));
            continue;
        }
        let inside = wanted.max(gene.min).min(gene.max);
        let start = if gene.step > 0.0 { gene.nearest(wanted) } else { inside };
        if start != wanted {
            let Gene { name, min, max, .. } = gene;
            let why = if inside == wanted {
                "off its grid".to_owned()
            } else {
                format!("outside {min} to {max}")
            };
            notes.push(format!("Gene `{name}` starts at {start}, since {wanted} is {why}."));
        }
        gene.start = Some(start);
    }
    notes
}

/// Gives a start to the genes that are out of use at the start, if all the others have one.
fn complete_start(genes: &mut [Gene]) {
    let weights: Vec<_> = genes.iter().map(any_weight).collect();
    let lacks_start = |gene: &Gene| gene.start.is_none() && gene.min < gene.max;
    let used = genes_in_use(genes, &weights);
    if genes.iter().zip(used).all(|(gene, used)| !used || !lacks_start(gene)) {
        for (gene, weight) in genes.iter_mut().zip(weights).filter(|(gene, _)| lacks_start(gene)) {
            gene.start = Some(weight);
        }
    }
}

fn fault(name: &str, cause: &str) -> anyhow::Error {
    fault_at(&["genes", name], format!("gene `{name}`: {cause}"))
}

/// A gene as its table describes it, with no conditions yet, and no start but that which the table gives a
/// single gene.
fn apply(declared: &Declared, table: &Table) -> Result<Gene> {
    let name = &declared.name;
    let integer = table.integer.unwrap_or(declared.integer);
    let shape = shape_of(declared, table).map_err(|cause| fault(name, cause))?;
    let named = Gene { name: name.clone(), integer, shape, ..Gene::default() };
    let has_range = table.min.or(table.max).is_some() || table.step.is_some();
    let mut gene = match (table.fixed, &table.choices) {
        (Some(_), choices) if has_range || table.start.is_some() || choices.is_some() => {
            let cause = format!(
                "gene `{name}` is fixed, so it takes no `min`, `max`, `start`, `step` or `choices`"
            );
            return Err(fault_at(&["genes", name], cause));
        }
        (Some(value), _) => {
            let [min, max] = value.neighbours();
            if min != max {
                return Err(fault(
                    name,
                    "a gene cannot hold so long a number; make it its one choice",
                ));
            }
            Gene { min, max, ..named }
        }
        (None, Some(_)) if has_range || table.scale.is_some() || table.integer.is_some() => {
            return Err(fault(
                name,
                "`choices` take no `min`, `max`, `step`, `scale` or `integer`",
            ));
        }
        (None, Some(choices)) => {
            let last = choices.len().checked_sub(1);
            let max = last.ok_or_else(|| fault(name, "`choices` is empty"))? as f64;
            let choices = choices.iter().map(choice).collect::<Option<_>>();
            let choices = choices.ok_or_else(|| fault(name, "a choice cannot be a list"))?;
            Gene { max, integer: true, choices, ..named }
        }
        (None, None) if table.step.is_some_and(|step| step <= 0.0) => {
            return Err(fault(name, "`step` must be above 0"));
        }
        (None, None) => Gene {
            min: table.min.map_or(declared.min, Number::nearest),
            max: table.max.map_or(declared.max, Number::nearest),
            log_scale: table.scale.map_or(declared.log_scale, |s| s == Scale::Log),
            step: table.step.unwrap_or(0.0),
            ..named
        },
    };
    let start = table.start.as_ref().filter(|_| !gene.is_array());
    let start = start.map(|start| weight_of(&gene, start)).transpose();
    gene.start = start.map_err(|cause| fault_at(&["genes", name, "start"], cause))?;
    if gene.is_whole() { within_bounds(gene, table) } else { Ok(gene) }
}

fn shape_of(declared: &Declared, table: &Table) -> Result<Vec<u32>, &'static str> {
    let own: Vec<u32> = declared.shape.iter().map(|side| *side as u32).collect();
    match table.shape.as_ref().map(Shape::sides) {
        Some(given) if given.is_empty() => {
            Err("`shape` is empty; leave it out for a single number")
        }
        Some(given) if given != own => Err("a problem's gene keeps the shape that it has"),
        _ => Ok(own),
    }
}

/// A whole-numbered gene whose every value is a whole number within the bounds as they are written.
fn within_bounds(gene: Gene, table: &Table) -> Result<Gene> {
    if gene.integer && ![gene.min, gene.max].iter().all(|end| WHOLE_NUMBERS.contains(end)) {
        return Err(fault(&gene.name, "an integer gene must fit in 64 bits, with its sign"));
    }
    let min = table.min.map_or(gene.min, |min| min.neighbours()[1]);
    let max = table.max.map_or(gene.max, |max| max.neighbours()[0]);
    let is_inside = |start: &f64| (gene.min..=gene.max).contains(start);
    let start = gene.start.filter(is_inside).map(|start| start.max(min).min(max)).or(gene.start);
    Ok(Gene { min, max, start, ..gene })
}

fn conditions(table: &Table, genes: &[Gene]) -> Result<Vec<Condition>, String> {
    let Some(when) = &table.when else { return Ok(Vec::new()) };
    let given = by_gene(genes, when).map_err(|(_, cause)| cause)?;
    let mut conditions = Vec::new();
    for (place, values) in given.into_iter().enumerate() {
        let Some(values) = values else { continue };
        let weights = values.as_slice().iter().map(|value| weight_of(&genes[place], value));
        conditions
            .push(Condition { gene: place as u32, weights: weights.collect::<Result<_, _>>()? });
    }
    Ok(conditions)
}
