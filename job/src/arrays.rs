//! The starts of a job's arrays.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use genitor_datasets::{Array, Arrays, InputError, Text, Weight, WeightsFile, count, unknown_name};
use genitor_proto::{Gene, check_shapes};

use crate::entry::Table;
use crate::fault_at;

/// What stands in for an array that has no start.
pub(crate) fn middle(gene: &Gene) -> Arc<Array> {
    Array::filled(&gene.dimensions(), gene.min.midpoint(gene.max))
}

/// Gives each array the start in its table, or that at which it is fixed. Paths start from `folder`.
pub(crate) fn start_from_tables<'a>(
    genes: &mut [Gene],
    tables: impl Iterator<Item = Option<&'a Table>>,
    folder: &Path,
    arrays: &mut Arrays,
) -> Result<()> {
    // First, since a shape may be one that no memory holds.
    check_shapes(genes)?;
    for (gene, table) in genes.iter_mut().zip(tables).filter(|(gene, _)| gene.is_array()) {
        let start = table.and_then(|table| table.start.as_ref());
        let start = start.map(|start| own_start(gene, start, folder)).transpose()?;
        let has_start = start.is_some() || gene.min == gene.max;
        let id = arrays.add(start.unwrap_or_else(|| middle(gene)));
        gene.start = has_start.then_some(id);
    }
    Ok(())
}

/// A number for every place, nested lists, or a file.
fn own_start(gene: &Gene, start: &Weight, folder: &Path) -> Result<Arc<Array>> {
    let (Gene { name, min, max, .. }, shape) = (gene, gene.dimensions());
    let fault = |cause: String| fault_at(&["genes", name, "start"], cause);
    let start = match (start, start.number()) {
        (_, Some(number)) => Weight::Array(Array::filled(&shape, number)),
        (Weight::Text(path), _) => read(&folder.join(path), name, &shape)
            .map_err(|error| fault(format!("the start of gene `{name}`: {error}")))?,
        _ => start.clone(),
    };
    start.check_shape(name, &shape).map_err(fault)?;
    let start = start.finite().map_err(|words| fault(format!("gene `{name}` {words}")))?;
    let array = start.array().expect("it has a shape");
    match array.values().iter().position(|value| !(*min..=*max).contains(value)) {
        Some(at) => {
            let (value, place) = (array.values()[at], array.indices(at));
            Err(fault(format!("gene `{name}`: {value} at {place} is outside {min} to {max}")))
        }
        None => Ok(Arc::clone(array)),
    }
}

/// One gene's value, from a grid of numbers or any weights file. A file's only array may have any name.
fn read(path: &Path, name: &str, shape: &[usize]) -> Result<Weight, InputError> {
    let mut file = match WeightsFile::read_binary(path) {
        Some(file) => file?,
        None => {
            let text = Text::read(path, WeightsFile::SIZE_LIMIT)?;
            match Array::from_grid(&text, shape).or_else(|| Array::from_lists(&text)) {
                Some(array) => return array.map(Weight::Array),
                None => WeightsFile::parse(&text)?,
            }
        }
    };
    let refuse = |cause| InputError::in_file(path.display(), cause);
    file.fit_shapes(&[(name, shape.to_vec())]).map_err(|(_, cause)| refuse(cause))?;
    let all = || file.weights.iter().filter(|(_, value)| value.array().is_some());
    let named = file
        .weights
        .get_key_value(name)
        .or_else(|| all().find(|(other, _)| other.eq_ignore_ascii_case(name)));
    let found = named.or_else(|| all().next().filter(|_| all().count() == 1));
    let missing = || refuse(unknown_name("array", name, all().map(|(name, _)| name)));
    found.map(|(_, value)| value.clone()).ok_or_else(missing)
}

/// Starts an array as near as it can to the one that is `wanted`, and says so if that is not just there.
pub(crate) fn start_near(gene: &mut Gene, wanted: f64, arrays: &mut Arrays) -> Option<String> {
    let Gene { name, min, max, start, .. } = gene;
    *start = Some(wanted);
    let array = arrays.get(wanted)?;
    let outside = array.values().iter().filter(|value| !(*min..=*max).contains(value)).count();
    (outside > 0).then_some(())?;
    *start = Some(arrays.add(array.map(|value| value.max(*min).min(*max))));
    let outside = count(outside as u64);
    Some(format!(
        "Gene `{name}` has {outside} of its numbers outside {min} to {max}, and they start at those bounds."
    ))
}
