//! What the names in a template stand for.

use std::collections::BTreeMap;
use std::path::PathBuf;

use genitor_datasets::{Weight, unknown_name};
use genitor_solvers::Settings;

use super::dialect::Dialect;
use super::template::Filling;
use crate::genes;

/// The placeholders that are neither a gene nor a setting.
const BUILT_IN: [&str; 4] = ["seed", "file", "genes", "json"];

/// What comes before a gene, `genes` or `json` that is the other player's, in a match.
pub(super) const OPPONENT: &str = "opponent.";

pub(super) struct Fillings<'a> {
    pub(super) player: Player<'a>,
    pub(super) opponent: Option<Player<'a>>,
    pub(super) settings: &'a Settings,
    pub(super) seed: Filling,
    /// Absent if there is no instance file.
    pub(super) file: Option<Filling>,
}

pub(super) struct Player<'a> {
    pub(super) values: &'a [(&'a str, Option<Weight>)],
    pub(super) json: Filling,
    /// The file of each array that has one.
    pub(super) arrays: BTreeMap<&'a str, PathBuf>,
}

impl<'a> Fillings<'a> {
    /// Each player, after what its placeholders begin with.
    pub(super) fn players(&mut self) -> impl Iterator<Item = (&'static str, &mut Player<'a>)> {
        ["", OPPONENT].into_iter().zip([&mut self.player].into_iter().chain(&mut self.opponent))
    }

    /// Checks that each placeholder has one meaning.
    pub(super) fn check(&self, template: &Dialect) -> Result<(), String> {
        let genes = self.player.values.iter().map(|(name, _)| *name);
        let own: Vec<_> = genes.clone().chain(self.settings.iter().map(|(name, _)| name)).collect();
        let of_player = genes.chain(["genes", "json"]);
        let is_opponents = |name: &str| {
            name.strip_prefix(OPPONENT).is_some_and(|rest| of_player.clone().any(|one| one == rest))
        };
        let is_match = self.opponent.is_some();
        let is_built_in = |name| BUILT_IN.contains(&name) || (is_match && is_opponents(name));
        let known = || {
            let others =
                of_player.clone().filter(|_| is_match).map(|name| format!("{OPPONENT}{name}"));
            own.iter().chain(&BUILT_IN).map(ToString::to_string).chain(others).collect::<Vec<_>>()
        };
        template.names().into_iter().try_for_each(|name| match (own.contains(&name), is_built_in(name)) {
            (true, true) => Err(format!(
                "`{{{name}}}` has a meaning of its own in a command, so give the gene or setting \
                 `{name}` another name"
            )),
            (false, false) if is_opponents(name) => {
                Err(format!("the command uses `{{{name}}}`, but the job has no `matches = true`"))
            }
            // It may be an array of awk's or jq's.
            (false, false) if name.contains('[') => Ok(()),
            (false, false) => Err(format!(
                "the command has an {} (if the braces are meant as they are, write `{{{{{name}}}}}`)",
                unknown_name("placeholder", name, known())
            )),
            _ if name == "file" && self.file.is_none() => {
                Err("the command uses `{file}`, but not every stage of the job has files".to_owned())
            }
            _ => Ok(()),
        })
    }

    pub(super) fn get(&self, name: &str) -> Filling {
        let of_opponent = || self.opponent.as_ref()?.get(name.strip_prefix(OPPONENT)?);
        let filling = match name {
            "seed" => Some(self.seed.clone()),
            "file" => self.file.clone(),
            _ => self.player.get(name).or_else(of_opponent),
        };
        filling.or_else(|| self.settings.get(name).map(Filling::word)).unwrap_or(Filling::Standing)
    }
}

impl<'a> Player<'a> {
    /// One that has no files yet.
    pub(super) fn new(values: &'a [(&'a str, Option<Weight>)]) -> Self {
        Self { values, json: Filling::Standing, arrays: BTreeMap::new() }
    }

    fn get(&self, name: &str) -> Option<Filling> {
        let option = |(name, value): &(&str, Option<Weight>)| {
            let file = self.arrays.get(name).map(|path| path.display().to_string());
            Some(format!("--{name}={}", file.or_else(|| value.as_ref().map(genes::text))?).into())
        };
        Some(match name {
            "json" => self.json.clone(),
            "genes" => Filling::Words(self.values.iter().filter_map(option).collect()),
            _ => match self.values.iter().find(|(gene, _)| *gene == name)? {
                (_, Some(Weight::Array(_))) => {
                    self.arrays.get(name).cloned().map_or(Filling::Standing, Filling::Path)
                }
                (_, Some(value)) => Filling::word(genes::text(value)),
                (_, None) => Filling::Unused,
            },
        })
    }
}
