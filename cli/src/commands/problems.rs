//! `genitor problems`.

use anyhow::Result;
use clap::Args;
use genitor_results::text::{number, table, table_under};
use genitor_solvers::{Gene, PROBLEMS, Problem, Weights, resolve_settings};
use serde_json::{Value, json};

use crate::options::{Sets, problem};
use crate::output::{print, print_json};

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  genitor problems colour-brick --set player=classic")]
pub(crate) struct Problems {
    /// The problem to describe
    problem: Option<String>,
    #[command(flatten)]
    sets: Sets,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Problems {
    pub(super) fn run(self) -> Result<()> {
        let Some(name) = &self.problem else { return self.list() };
        let problem = problem(name)?;
        let fitness = problem.fitness(&resolve_settings(problem, &self.sets.settings())?)?;
        let direction = if fitness.minimises() { "minimise" } else { "maximise" };
        if self.json {
            return print_json(&to_json(problem, direction, &fitness.genes()));
        }
        let settings = problem.settings().into_iter().map(|setting| {
            [
                setting.name.to_owned(),
                setting.describe_values(),
                setting.default.unwrap_or_default(),
                setting.help.to_owned(),
            ]
        });
        let settings = table_under(["setting", "values", "default", ""], settings);
        let genes = fitness.genes().into_iter().map(gene_row);
        let genes = table_under(["gene", "range", "start", ""], genes);
        let sets = Weights::bundled_sets(problem);
        let sets = if sets.is_empty() { "none".to_owned() } else { sets.join(", ") };
        let (name, summary) = (problem.name, problem.summary);
        print(format_args!(
            "{name}: {summary}\n\n{settings}\n\n{genes}\n\nTraining aims to {direction} the score. Bundled weights: {sets}."
        ))
    }

    fn list(&self) -> Result<()> {
        if self.json {
            let problems = PROBLEMS.iter().map(|p| json!({ "name": p.name, "summary": p.summary }));
            return print_json(&json!({ "problems": problems.collect::<Value>() }));
        }
        print(table(PROBLEMS.iter().map(|problem| [problem.name, problem.summary])))
    }
}

fn gene_row(gene: Gene) -> [String; 4] {
    let log = if gene.log_scale { ", log" } else { "" };
    let whole = if gene.integer { ", whole" } else { "" };
    let start =
        gene.start.map_or("random".to_owned(), number) + if gene.fixed { ", fixed" } else { "" };
    [
        if gene.shape.is_empty() { gene.name } else { format!("{} {:?}", gene.name, gene.shape) },
        format!("{} to {}{log}{whole}", number(gene.min), number(gene.max)),
        start,
        gene.help,
    ]
}

fn to_json(problem: &Problem, direction: &str, genes: &[Gene]) -> Value {
    let settings = problem.settings().into_iter().map(|setting| {
        json!({ "name": setting.name, "values": setting.describe_values(), "default": setting.default, "help": setting.help })
    });
    let genes = genes.iter().map(|gene| {
        let scale = if gene.log_scale { "log" } else { "linear" };
        json!({
            "name": gene.name, "min": gene.min, "max": gene.max, "start": gene.start,
            "fixed": gene.fixed, "scale": scale, "integer": gene.integer, "help": gene.help,
            "shape": gene.shape,
        })
    });
    json!({
        "name": problem.name,
        "summary": problem.summary,
        "direction": direction,
        "settings": settings.collect::<Value>(),
        "genes": genes.collect::<Value>(),
        "bundled": Weights::bundled_sets(problem),
    })
}
