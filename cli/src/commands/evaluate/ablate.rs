//! `genitor ablate`.

use anyhow::Result;
use clap::{Args, ValueEnum};
use genitor_datasets::{Array, Arrays, Weight, listed};
use genitor_proto::{Findings, Gene, JobSpec, genes_in_use};
use genitor_results::{Ablation, Variant};

use super::arena::{Arena, Games, report_failures};
use super::lineup::{Entry, Lineup, Subject, default_job};
use crate::client::Client;
use crate::failure::usage;
use crate::output::{note, plural, warn};
use crate::weights::job_named;

const EXAMPLES: &str = "\
Every variant plays the same games, so it takes those of one `evaluate` for each gene, and one more.

Examples:
  genitor ablate tetris --weights bcts --set height=10 --to zero
  genitor ablate job.toml --command './bot {genes}' --weights monday --games 1000";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Ablate {
    /// A weights file, a job, a bundled set or `start` [default: a problem's best bundled set, or a
    /// job's start]
    #[arg(long, value_name = "W")]
    weights: Option<String>,
    /// What each gene is put back to [default: start if every gene has one, and else zero]
    #[arg(long, ignore_case = true)]
    to: Option<Target>,
    #[command(flatten)]
    games: Games,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Target {
    Start,
    Zero,
}

impl Target {
    /// Any array that it names is added to `arrays`, unless it is a start.
    fn of(self, gene: &Gene, arrays: &mut Arrays) -> Option<f64> {
        let is_zero = |place: &f64| {
            gene.value(*place) == Weight::Flag(false) || gene.value(*place).number() == Some(0.0)
        };
        match self {
            Self::Start => gene.start,
            Self::Zero if gene.is_array() => {
                Some(arrays.add(Array::filled(&gene.dimensions(), 0.0)))
            }
            Self::Zero if gene.choices.is_empty() => Some(0.0),
            Self::Zero => (0..gene.choices.len()).map(|place| place as f64).find(is_zero),
        }
    }
}

impl Ablate {
    pub(crate) async fn run(self) -> Result<()> {
        let mut lineup = Lineup::load(&self.games, self.weights.as_slice()).await?;
        if lineup.has_matches {
            note("Each score is the share of the points against the unchanged weights.");
            lineup.entries[0].opponent = lineup.entries[0].weights.clone();
        }
        let whole = &lineup.entries[0];
        let genes = match &lineup.played {
            Subject::Objective(job) | Subject::BuiltIn(_, Some(job)) => job.spec.genes.clone(),
            Subject::BuiltIn(problem, None) => {
                let job = default_job(problem, whole.settings.clone())?;
                lineup.arrays.extend(job.arrays);
                job.spec.genes
            }
        };
        let targets = self.targets(&genes, &whole.weights, &mut lineup.arrays)?;
        let ablation = self.games.with_arena(&lineup, None, async |arena| {
            ablate(arena, &lineup, &genes, &targets).await
        });
        let ablation = ablation.await?;
        report_failures(std::slice::from_ref(&ablation.whole), &lineup)?;
        let played = ablation.variants.iter().filter_map(|variant| variant.played.as_ref());
        for failing in played.filter(|played| played.tally.failed > ablation.whole.tally.failed) {
            let games = plural(failing.tally.failed, "game");
            warn(
                format!(
                    "with `{}` put back, {games} failed\n{}",
                    failing.name, failing.tally.cause
                )
                .trim_end(),
            );
        }
        if let Err(error) = self.store(&ablation, &genes, whole).await {
            warn(format_args!("cannot store the ablation with its job: {error}"));
        }
        self.games.print(|| ablation.to_json(), || ablation.to_text())
    }

    /// Keeps the ablation of a job's own champion with that job, for its page.
    async fn store(&self, ablation: &Ablation, genes: &[Gene], whole: &Entry) -> Result<()> {
        let place = &self.games.place;
        let Some(job) = job_named(&whole.name, place).await? else { return Ok(()) };
        let played = JobSpec { genes: genes.to_vec(), ..JobSpec::default() };
        let findings = Findings { ablation: Some(ablation.to_record()), ..job.blank_findings() };
        // An array's id stands for it.
        let values = |spec: &JobSpec, weights| spec.named_values(weights, &Arrays::default());
        let is_champion = values(&played, &whole.weights) == values(job.job(), &findings.weights);
        if !is_champion || whole.settings != job.job().settings() {
            return Ok(());
        }
        let annotate =
            async |client: &Client, _| client.annotate(&whole.name, findings.clone()).await;
        if let Err(error) = place.with_client(annotate).await {
            warn(format_args!("cannot store the ablation with the job: {error}"));
        }
        Ok(())
    }

    /// The place of each gene that is trained and in use, and the weight that it is put back to.
    fn targets(
        &self,
        genes: &[Gene],
        weights: &[f64],
        arrays: &mut Arrays,
    ) -> Result<Vec<(usize, f64)>> {
        let used = genes_in_use(genes, weights);
        let places = || (0..genes.len()).filter(|&at| used[at] && genes[at].min < genes[at].max);
        let has_start = places().all(|at| genes[at].start.is_some());
        let to = self.to.unwrap_or(if has_start { Target::Start } else { Target::Zero });
        let (word, other) = if to == Target::Start { ("start", "zero") } else { ("zero", "start") };
        let targets: Vec<_> =
            places().filter_map(|at| Some((at, to.of(&genes[at], arrays)?))).collect();
        if targets.is_empty() {
            return Err(usage(format!("no gene has a {word} to be put back to; try --to {other}")));
        }
        let lacking = places().filter(|at| targets.iter().all(|(place, _)| place != at));
        let lacking = listed(lacking.map(|at| format!("`{}`", genes[at].name)));
        lacking
            .into_iter()
            .for_each(|list| note(format_args!("Left out, as they have no {word}: {list}.")));
        Ok(targets)
    }
}

async fn ablate(
    arena: &Arena<'_>,
    lineup: &Lineup,
    genes: &[Gene],
    targets: &[(usize, f64)],
) -> Result<Ablation> {
    let whole = &lineup.entries[0];
    let differs = |&&(place, target): &&(usize, f64)| whole.weights[place] != target;
    let variant = |name: &str, changes: &[(usize, f64)]| {
        let mut entry = Entry { name: name.to_owned(), ..whole.clone() };
        changes.iter().for_each(|&(place, target)| entry.weights[place] = target);
        entry
    };
    let variants =
        targets.iter().filter(differs).map(|change| variant(&genes[change.0].name, &[*change]));
    let entries: Vec<_> = [whole.clone()].into_iter().chain(variants).collect();
    let mut played = arena.play(&entries, None).await?.0.into_iter();
    let whole_played = played.next().expect("each entry has played");
    let outcome = |change @ &(place, target): &(usize, f64)| Variant {
        gene: genes[place].name.clone(),
        values: [whole.weights[place], target]
            .map(|weight| genes[place].value_among(weight, &lineup.arrays)),
        played: if differs(&change) { played.next() } else { None },
    };
    let mut ablation = Ablation {
        subject: lineup.subject.clone(),
        minimise: lineup.minimise,
        is_exact: lineup.is_exact,
        whole: whole_played,
        variants: targets.iter().map(outcome).collect(),
        together: None,
    };
    // Of two genes that do the same work, each can be dropped alone.
    let droppable = ablation.droppable();
    let changes = targets.iter().filter(|(place, _)| droppable.contains(&&*genes[*place].name));
    let changes: Vec<_> = changes.copied().collect();
    if changes.len() > 1 {
        ablation.together = arena.play(&[variant("together", &changes)], None).await?.0.pop();
    }
    Ok(ablation)
}
