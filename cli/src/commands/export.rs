//! `genitor export`.

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use genitor_datasets::{InputError, WeightsFile, is_stream, listed, read_bytes, unknown_name};
use genitor_proto::{Challenger, Champion, Generation, JobSpec, JobStatus, Member};
use genitor_results::{
    FORMATS, Format, Syntax, fill_template, front, round, waiting_challenger, weights_file,
};
use genitor_solvers::{PROBLEMS, Weights};

use super::front::no_front;
use crate::client::{Client, Place};
use crate::failure::usage;
use crate::options::{Sets, problem};
use crate::output::{note, plural, save, warn, write};
use crate::weights::champion_of;

const EXAMPLES: &str = "\
All forms but source code load back with --weights, or as an array's `start`.

Examples:
  genitor export colour-brick > weights.json
  genitor export colour-brick --generation 20 --format cpp
  genitor export policy --out policy.safetensors
  genitor export bcts --format python
  genitor export monday --template weights.h.in --round 3 --out weights.h";

/// The most bytes in a template: more than any source file that a person keeps.
const TEMPLATE_BYTES: usize = 16 << 20;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Export {
    /// A job, a weights file or a bundled set
    #[arg(value_name = "W")]
    name: String,
    /// Export this generation's leader in place of the champion
    #[arg(long, value_name = "N")]
    generation: Option<u64>,
    /// Export the search's best weights, even if the job's start stands as champion
    #[arg(long, conflicts_with = "generation")]
    challenger: bool,
    /// Export this member of the job's front, as `genitor front` numbers them
    #[arg(long, value_name = "N", conflicts_with_all = ["generation", "challenger"])]
    member: Option<usize>,
    /// The form to write [default: json, unless --out ends in .npz, .safetensors or .npy]
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: Option<Format>,
    /// Write only this gene; repeat it for several
    #[arg(long, value_name = "NAME")]
    gene: Vec<String>,
    /// Write this file, with each {GENE} in it filled in
    #[arg(long, value_name = "FILE", conflicts_with_all = ["format", "gene_order"])]
    template: Option<PathBuf>,
    /// The order of the genes [default: an objective's by name, and others as declared]
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    gene_order: Option<GeneOrder>,
    /// Round to this many decimals; 0 gives whole numbers
    #[arg(long, value_name = "DECIMALS", value_parser = clap::value_parser!(u8).range(..=100))]
    round: Option<u8>,
    /// Write to this file in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The problem whose bundled set W is [default: the only one that has it]
    #[arg(long)]
    problem: Option<String>,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum GeneOrder {
    /// As the job file, the problem or the weights file has them
    Declared,
    Name,
}

impl Export {
    pub(super) async fn run(self) -> Result<()> {
        let (mut file, spec) = self.load().await?;
        let out = self.out.as_ref().filter(|out| out.as_os_str() != "-");
        if out.is_none() && self.format().is_binary() && stdout().is_terminal() {
            return Err(usage(format!("{} is not text; give --out FILE", self.format().name)));
        }
        self.choose(&mut file)?;
        self.arrange(&mut file, spec.as_ref());
        let content = match &self.template {
            Some(template) => self.fill(template, &file)?,
            None => (self.format().render)(&file).map_err(usage)?,
        };
        match out {
            Some(out) => save(out, &content),
            None => write(&content),
        }
    }

    fn format(&self) -> Format {
        self.format
            .unwrap_or_else(|| Format::for_file(self.out.as_deref().unwrap_or(Path::new(""))))
    }

    /// Keeps the genes that `--gene` names, if it names any.
    fn choose(&self, file: &mut WeightsFile) -> Result<()> {
        if let Some(unknown) = self.gene.iter().find(|name| !file.weights.contains_key(*name)) {
            return Err(usage(format!(
                "--gene: {}",
                unknown_name("gene", unknown, file.weights.keys())
            )));
        }
        file.weights.retain(|name, _| self.gene.is_empty() || self.gene.contains(name));
        Ok(())
    }

    /// The weights, and their job if they are a job's. A job comes before a file or a set of its name.
    async fn load(&self) -> Result<(WeightsFile, Option<JobSpec>)> {
        let (name, path) = (&self.name, Path::new(&self.name));
        let sets = PROBLEMS.iter().filter(|problem| Weights::bundled_set(problem, name).is_some());
        let owners: Vec<_> = sets.map(|problem| problem.name).collect();
        let is_file = path.is_file() || is_stream(path);
        let is_job = self.problem.is_none()
            && ((!is_file && owners.is_empty()) || self.place.find_job(name).await?.is_some());
        if !is_job && (self.generation.is_some() || self.challenger || self.member.is_some()) {
            return Err(usage(format!(
                "--generation, --challenger and --member are for a job, and {name} is none"
            )));
        }
        let owner = match (&self.problem, &owners[..]) {
            (Some(given), _) => Some(given.as_str()),
            _ if is_job || is_file => None,
            (None, [only]) => Some(*only),
            (None, several) => {
                let several = several.join(", ");
                return Err(usage(format!(
                    "say whose `{name}` is meant with --problem: {several}"
                )));
            }
        };
        if let Some(owner) = owner {
            return Ok((
                Weights::load(problem(owner)?, Some(name), &self.sets.settings())?.file,
                None,
            ));
        }
        if self.sets.settings().iter().next().is_some() {
            return Err(usage("--set chooses among a problem's bundled weights"));
        }
        if is_job {
            return self.place.with_client(async |client, _| self.fetch(client).await).await;
        }
        let (_, mut file) = WeightsFile::read(path)?;
        // A .npy file's array has no name but the file's.
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        file.weights
            .shift_remove("")
            .into_iter()
            .for_each(|array| _ = file.weights.insert(stem(), array));
        Ok((file, None))
    }

    async fn fetch(&self, client: &Client) -> Result<(WeightsFile, Option<JobSpec>)> {
        let (name, (status, arrays)) =
            (&self.name, client.with_arrays(client.job(&self.name).await?).await?);
        let champion = match self.generation {
            Some(_) if status.job().has_arrays() => {
                return Err(usage(format!(
                    "--generation: job {name} has arrays, and keeps those of its champion and its \
                     challenger, but not of every generation"
                )));
            }
            Some(generation) => {
                let has = format!("job {name} has {}", plural(status.generations(), "generation"));
                let missing = format!("there is no generation {generation}: {has}, counted from 1");
                let mut history = client.history(name, generation, Some(generation)).await?;
                let Generation { leader: weights, validation, .. } =
                    client.next(&mut history).await?.ok_or_else(|| usage(missing))?;
                Champion { weights, generation, validation, ..Champion::default() }
            }
            None => self.champion(&status)?,
        };
        let mut file = weights_file(status.job(), &champion, &arrays);
        if self.template.is_some() {
            // Source code needs a value even for a gene that is not in use.
            for (gene, weight) in status.job().genes.iter().zip(&champion.weights) {
                let value = || gene.value(gene.start.unwrap_or(*weight));
                file.weights.entry(gene.name.clone()).or_insert_with(value);
            }
        }
        Ok((file, status.spec))
    }

    fn champion(&self, status: &JobStatus) -> Result<Champion> {
        let champion = champion_of(status)?;
        if let Some(number) = self.member {
            let members = front(status).ok_or_else(|| no_front(&self.name))?;
            let has = plural(members.len() as u64, "member");
            let missing = || {
                usage(format!("there is no member {number}: the front has {has}, counted from 1"))
            };
            let Member { weights, generation, fitness, scores } =
                members.get(number.wrapping_sub(1)).ok_or_else(missing)?.clone();
            let test = champion.test.and(fitness);
            return Ok(Champion { weights, generation, test, scores, ..Champion::default() });
        }
        match waiting_challenger(status).cloned() {
            Some(Challenger { weights, generation, .. }) if self.challenger => {
                return Ok(Champion { weights, generation, ..Champion::default() });
            }
            Some(_) => {
                note("The start stands; --challenger exports the weights that have not beaten it.")
            }
            None if self.challenger => {
                note("No challenger is waiting, so these are the champion's.")
            }
            None => {}
        }
        Ok(champion)
    }

    /// Orders and rounds the weights.
    fn arrange(&self, file: &mut WeightsFile, spec: Option<&JobSpec>) {
        let declared = spec.map_or(&[][..], |spec| &spec.declared_order);
        let place = |name: &String| declared.iter().position(|other| other == name);
        let is_objective =
            spec.and_then(|spec| spec.problem.as_ref()).is_some_and(|p| p.known_answer.is_none());
        match self.gene_order {
            Some(GeneOrder::Name) => file.weights.sort_keys(),
            Some(GeneOrder::Declared) if is_objective && declared.is_empty() => {
                warn(
                    "the job was stored without its declared order, so the genes are in order of name",
                );
            }
            Some(GeneOrder::Declared) => file.weights.sort_by_cached_key(|name, _| place(name)),
            None if self.template.is_none()
                && self.format().is_source()
                && !declared.is_sorted() =>
            {
                note("The genes are in order of name; --gene-order declared gives the job file's.");
            }
            None => {}
        }
        let Some(decimals) = self.round else { return };
        let genes = || spec.iter().flat_map(|spec| &spec.genes);
        let is_choice =
            |name: &str| genes().any(|gene| gene.name == name && !gene.choices.is_empty());
        let lost =
            round(file, decimals.into(), is_choice).into_iter().map(|name| format!("`{name}`"));
        listed(lost)
            .into_iter()
            .for_each(|list| warn(format_args!("--round {decimals} makes 0 of {list}")));
    }

    fn fill(&self, template: &Path, file: &WeightsFile) -> Result<Vec<u8>> {
        let whole = |path: &Path| path.canonicalize().ok().filter(|whole| whole.is_file());
        if self.out.as_deref().and_then(whole).is_some_and(|out| Some(out) == whole(template)) {
            return Err(usage("--out is the template itself, which would lose its placeholders"));
        }
        let name = template.file_name().unwrap_or_default().to_string_lossy();
        let mut syntax = Syntax::of(&name);
        syntax.has_whole_arrays = self.round == Some(0);
        let filled = fill_template(&read_bytes(template, TEMPLATE_BYTES)?, file, syntax);
        let filled = filled.map_err(|(line, cause)| match line {
            Some(line) => InputError::at_line(template.display(), line, cause),
            None => InputError::in_file(template.display(), cause),
        })?;
        filled.warnings.iter().for_each(warn);
        Ok(filled.content)
    }
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(FORMATS.map(|format| format.name))
        .try_map(|name| Format::named(&name).ok_or("there is no such format"))
}
