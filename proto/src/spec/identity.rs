//! Whether two specs are of one job.

use crate::{Games, JobSpec};

impl JobSpec {
    /// Each way in which `new` would give another result. Names and limits do not count.
    pub fn differences(&self, new: &Self) -> Vec<String> {
        let (was, is) =
            (self.problem.clone().unwrap_or_default(), new.problem.clone().unwrap_or_default());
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
            let [was, is] =
                [&was, &is].map(|p| p.settings.get(name).map_or("not set", String::as_str));
            compare(name, &was, &is);
        }
        compare("preset", &self.algorithm().word(), &new.algorithm().word());
        compare("seed", &self.seed, &new.seed);
        compare("population", &self.population, &new.population);
        compare("window", &self.window, &new.window);
        compare("mutation", &self.mutation, &new.mutation);
        compare("minimise", &self.minimise, &new.minimise);
        compare("parallel", &self.parallel, &new.parallel);
        compare("order", &self.order().word(), &new.order().word());
        compare("on_failure", &self.on_failure().word(), &new.on_failure().word());
        let noisy =
            |spec: &Self| spec.noisy.map_or("not set".to_owned(), |noisy| noisy.to_string());
        compare("noisy", &noisy(self), &noisy(new));
        compare("the number of genes", &self.genes.len(), &new.genes.len());
        let stages = || self.stages().into_iter().zip(new.stages());
        stages().for_each(|((key, was), (_, is))| compare(key, &was.count, &is.count));

        let hashes =
            |games: &Games| games.files.iter().map(|file| file.hash.clone()).collect::<Vec<_>>();
        if stages().any(|((_, was), (_, is))| hashes(was) != hashes(is)) {
            found.push("the content of its files".to_owned());
        } else if self.files().zip(new.files()).any(|(was, is)| was.raw != is.raw) {
            found.push("which of its files are text".to_owned());
        }
        if let Some((_, gene)) = self.genes.iter().zip(&new.genes).find(|(was, is)| was != is) {
            found.push(format!("gene {}", gene.name));
        }
        if was.known_answer != is.known_answer {
            found.push(format!("how {} is played (another genitor submitted it)", is.name));
        }
        found
    }
}
