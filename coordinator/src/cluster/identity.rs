//! Whether a submitted job is one that already exists.

use genitor_proto::{Games, JobSpec, OnFailure, Order};
use tonic::Status;

pub(super) fn check_identical(old: &JobSpec, new: &JobSpec) -> Result<(), Status> {
    let differences = differences(old, new);
    if differences.is_empty() {
        return Ok(());
    }
    let (name, differences) = (&old.name, differences.join(", "));
    let help = "give another --name, or delete that job";
    Err(Status::already_exists(format!(
        "job `{name}` exists, and this differs in {differences:.2000}; {help}"
    )))
}

/// Each way in which `new` would give another result than `old`. Names and limits do not count.
fn differences(old: &JobSpec, new: &JobSpec) -> Vec<String> {
    let (was, is) =
        (old.problem.clone().unwrap_or_default(), new.problem.clone().unwrap_or_default());
    if was.name != is.name {
        return vec![format!("problem (was {}, now {})", was.name, is.name)];
    }
    let mut found = Vec::new();
    let mut compare = |name: &str, was: &dyn ToString, is: &dyn ToString| {
        let (was, is) = (was.to_string(), is.to_string());
        if was != is {
            found.push(format!("{name:.60} (was {was:.60}, now {is:.60})"));
        }
    };
    let added = is.settings.keys().filter(|name| !was.settings.contains_key(*name));
    for name in was.settings.keys().chain(added) {
        let [was, is] = [&was, &is].map(|p| p.settings.get(name).map_or("not set", String::as_str));
        compare(name, &was, &is);
    }
    compare("preset", &old.algorithm().word(), &new.algorithm().word());
    compare("seed", &old.seed, &new.seed);
    compare("population", &old.population, &new.population);
    compare("window", &old.window, &new.window);
    compare("mutation", &old.mutation, &new.mutation);
    compare("minimise", &old.minimise, &new.minimise);
    compare("parallel", &old.parallel, &new.parallel);
    let [was_words, is_words] = [old, new].map(words);
    was_words.iter().zip(is_words).for_each(|((key, was), (_, is))| compare(key, was, &is));
    compare("the number of genes", &old.genes.len(), &new.genes.len());
    let stages = || old.stages().into_iter().zip(new.stages());
    stages().for_each(|((key, was), (_, is))| compare(key, &was.count, &is.count));

    let hashes =
        |games: &Games| games.files.iter().map(|file| file.hash.clone()).collect::<Vec<_>>();
    if stages().any(|((_, was), (_, is))| hashes(was) != hashes(is)) {
        found.push("the content of its files".to_owned());
    } else if old.files().zip(new.files()).any(|(was, is)| was.raw != is.raw) {
        found.push("which of its files are text".to_owned());
    }
    if let Some((_, gene)) = old.genes.iter().zip(&new.genes).find(|(was, is)| was != is) {
        found.push(format!("gene {}", gene.name));
    }
    if was.known_answer != is.known_answer {
        found.push(format!("how {} is played (another genitor submitted it)", is.name));
    }
    found
}

/// The settings that a job file gives as words, each with its key.
fn words(spec: &JobSpec) -> [(&'static str, &'static str); 3] {
    let order = if spec.order() == Order::Birth { "birth" } else { "arrival" };
    let on_failure = if spec.on_failure() == OnFailure::Stop { "stop" } else { "worst" };
    let noisy = spec.noisy.map_or("not set", |noisy| if noisy { "true" } else { "false" });
    [("order", order), ("on_failure", on_failure), ("noisy", noisy)]
}
