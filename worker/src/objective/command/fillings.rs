//! What the names in a template stand for.

use genitor_datasets::{Weight, unknown_name};
use genitor_solvers::Settings;

use super::template::{Filling, Template};
use crate::genes;

/// The placeholders that are neither a gene nor a setting.
const BUILT_IN: [&str; 4] = ["seed", "file", "genes", "json"];

pub(super) struct Fillings<'a> {
    pub(super) values: &'a [(&'a str, Option<Weight>)],
    pub(super) settings: &'a Settings,
    pub(super) seed: Filling,
    /// Absent if there is no instance file.
    pub(super) file: Option<Filling>,
    pub(super) json: Filling,
}

impl Fillings<'_> {
    /// Checks that each placeholder has one meaning.
    pub(super) fn check(&self, template: &Template) -> Result<(), String> {
        let genes = self.values.iter().map(|(name, _)| *name);
        let own = genes.chain(self.settings.iter().map(|(name, _)| name));
        let own: Vec<_> = own.collect();
        template.names().try_for_each(|name| match (own.contains(&name), BUILT_IN.contains(&name)) {
            (true, true) => Err(format!(
                "`{{{name}}}` has a meaning of its own in a command, so give the gene or setting \
                 `{name}` another name"
            )),
            // It may be an array of awk's or jq's.
            (false, false) if name.contains('[') => Ok(()),
            (false, false) => Err(format!(
                "the command has an {} (if the braces are meant as they are, write `{{{{{name}}}}}`)",
                unknown_name("placeholder", name, own.iter().chain(&BUILT_IN))
            )),
            _ if name == "file" && self.file.is_none() => {
                Err("the command uses `{file}`, but not every stage of the job has files".to_owned())
            }
            _ => Ok(()),
        })
    }

    pub(super) fn get(&self, name: &str) -> Filling {
        let option = |(name, value): &(&str, Option<Weight>)| {
            Some(format!("--{name}={}", genes::text(value.as_ref()?)).into())
        };
        match (name, self.values.iter().find(|(gene, _)| *gene == name)) {
            ("seed", _) => self.seed.clone(),
            ("file", _) => self.file.clone().unwrap_or(Filling::Standing),
            ("json", _) => self.json.clone(),
            ("genes", _) => Filling::Words(self.values.iter().filter_map(option).collect()),
            (_, Some((_, Some(value)))) => Filling::word(genes::text(value)),
            (_, Some((_, None))) => Filling::Unused,
            (_, None) => self.settings.get(name).map_or(Filling::Standing, Filling::word),
        }
    }
}
