//! The keys of a job whose tasks have two players.

use std::path::Path;

use anyhow::Result;
use genitor_datasets::listed;
use genitor_proto::{Gene, Matches, Opponent, ensure, limits, within};
use genitor_solvers::{Weights, find_problem};

use crate::file::{JobFile, Preset};
use crate::subject::Subject;
use crate::values::{any_weight, placing, read_weights};

/// Whether a job has matches. A game for two has, unless the job or its preset says otherwise.
pub(crate) fn are_played(job: &JobFile, subject: &Subject) -> Result<bool> {
    let (is_objective, is_for_two) = (subject.fitness.is_none(), subject.advice.matches);
    let can_play = job.preset.is_none_or(|Preset(preset)| preset.plays_matches());
    let are_played = job.matches.unwrap_or(is_for_two && can_play);
    ensure(!are_played || is_objective || is_for_two, &["matches"], || {
        format!("{} has one player, and so no `matches`", subject.problem.name)
    })?;
    for (key, is_given) in
        [("both_sides", job.both_sides.is_some()), ("opponents", !job.opponents.is_empty())]
    {
        ensure(are_played || !is_given, &[key], || format!("`{key}` needs `matches = true`"))?;
    }
    ensure(is_objective || job.both_sides.is_none(), &["both_sides"], || {
        "`both_sides` is for an objective; a built-in game always plays both".to_owned()
    })?;
    Ok(are_played)
}

/// Gives the subject's genes the start that Elo is counted from, and reads the job's opponents.
pub(crate) fn prepare(job: &JobFile, subject: &mut Subject) -> Result<Matches> {
    let lacks_start = |gene: &&mut Gene| gene.start.is_none() && gene.min < gene.max;
    let filled = subject.genes.iter_mut().filter(lacks_start).map(|gene| {
        let placed = placing(gene);
        gene.start = Some(any_weight(gene));
        placed
    });
    let filled = listed(filled.collect::<Vec<_>>());
    subject
        .notes
        .extend(filled.map(|list| format!("Elo is counted from a start, which has {list}.")));
    within("opponents", job.opponents.len(), 0..=limits::OPPONENTS)?;
    let opponents = job.opponents.iter().map(|path| opponent(path, subject));
    let opponents = opponents.collect::<Result<_>>()?;
    Ok(Matches { both_sides: job.both_sides == Some(true), opponents })
}

fn opponent(path: &Path, subject: &mut Subject) -> Result<Opponent> {
    let whole = path.to_string_lossy();
    let weights = match find_problem(&subject.problem.name) {
        Ok(problem) => {
            let settings = subject.problem.settings.iter().collect();
            let Weights { values, arrays, .. } = Weights::load(problem, Some(&whole), &settings)?;
            subject.arrays.extend(arrays);
            values
        }
        Err(_) => {
            let (weights, notes) = read_weights(path, &subject.genes, None, &mut subject.arrays)?;
            subject.notes.extend(notes);
            weights
        }
    };
    let name =
        path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, "?");
    Ok(Opponent { name: name[..name.floor_char_boundary(limits::NAME_BYTES)].to_owned(), weights })
}
