//! Whether two specs are of one job.

use crate::{Games, Gene, JobSpec, Problem};

impl Gene {
    /// A fixed gene is `integer` only to be shown without a point, which an older job's may not be.
    fn identity(&self) -> Self {
        Self { integer: self.integer && self.min < self.max, ..self.clone() }
    }
}

impl JobSpec {
    /// Each way in which `new` would give another result. Names and limits do not count.
    pub fn differences(&self, new: &Self) -> Vec<String> {
        let mut found = self.named_differences(new);
        if found.is_empty() && self.identity() != new.identity() {
            found.push("another key".to_owned());
        }
        found
    }

    /// The spec without what may differ within one job. A new field counts unless it is cleared here.
    fn identity(&self) -> Self {
        let [training, validation, test] = self.stages().map(|(_, games)| {
            let mut games = games.clone();
            games.files.iter_mut().for_each(|file| file.name.clear());
            Some(games)
        });
        let mut matches = self.matches.clone();
        matches.iter_mut().flat_map(|all| &mut all.opponents).for_each(|one| one.name.clear());
        Self {
            name: String::new(),
            matches,
            limits: None,
            declared_order: Vec::new(),
            genes: self.genes.iter().map(Gene::identity).collect(),
            // An older job lacks it, so `named_differences` compares it only where both have one.
            problem: self.problem.clone().map(|problem| Problem { player_answer: None, ..problem }),
            // One preset has several spellings, which `named_differences` compares.
            preset: String::new(),
            chosen_by_auto: false,
            training,
            validation,
            test,
            ..self.clone()
        }
    }

    /// Those that there are words for.
    fn named_differences(&self, new: &Self) -> Vec<String> {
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
        // `auto` continues whatever it once chose, and so does the name of that.
        if self.optimiser() != new.preset_word() {
            compare("preset", &self.preset_word(), &new.preset_word());
        }
        compare("seed", &self.seed, &new.seed);
        compare("population", &self.population, &new.population);
        compare("window", &self.window, &new.window);
        compare("mutation", &self.mutation, &new.mutation);
        compare("minimise", &self.minimise, &new.minimise);
        compare("matches", &self.matches.is_some(), &new.matches.is_some());
        compare("both_sides", &self.plays_both_sides(), &new.plays_both_sides());
        compare("ask and tell", &self.is_told, &new.is_told);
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
        if let Some((_, gene)) =
            self.genes.iter().zip(&new.genes).find(|(was, is)| was.identity() != is.identity())
        {
            found.push(format!("gene {}", gene.name));
        }
        let opponents =
            |spec: &Self| Vec::from_iter(spec.opponents().iter().map(|o| o.weights.clone()));
        if opponents(self) != opponents(new) {
            found.push("its opponents".to_owned());
        }
        if self.goals != new.goals {
            found.push("its [scores]".to_owned());
        }
        if self.earlier_trials != new.earlier_trials {
            found.push("its earlier --trials".to_owned());
        }
        if was.shipment != is.shipment {
            found.push("its shipped program".to_owned());
        }
        if self.lineage != new.lineage {
            found.push("the job that it is --from".to_owned());
        }
        let is_other_player = was.player_answer.zip(is.player_answer).is_some_and(|(a, b)| a != b);
        if was.known_answer != is.known_answer || (is_other_player && was.settings == is.settings) {
            found.push(format!("how {} is played (another genitor submitted it)", is.name));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::Algorithm;

    #[test]
    fn auto_continues_what_it_chose_and_so_does_that_presets_name() {
        let job = |preset: &str, chosen_by_auto| JobSpec {
            algorithm: Algorithm::Auto.into(),
            preset: preset.to_owned(),
            chosen_by_auto,
            ..JobSpec::default()
        };
        let [auto, cma_es, random] = ["", "cma-es", "random"].map(|preset| job(preset, false));
        for (stored, continued_by) in [
            (&auto, [true, true, false]),
            (&job("cma-es", true), [true, true, false]),
            (&job("random", true), [true, false, true]),
            (&cma_es, [false, true, false]),
        ] {
            assert_eq!(
                [&auto, &cma_es, &random].map(|new| stored.differences(new).is_empty()),
                continued_by
            );
            assert!(stored.differences(stored).is_empty());
        }
        assert_eq!(auto.differences(&random), ["preset (was auto, now random)"]);
    }

    #[test]
    fn a_players_answer_counts_only_where_both_jobs_have_one() {
        let job = |player_answer| JobSpec {
            problem: Some(Problem { player_answer, ..Problem::default() }),
            ..JobSpec::default()
        };
        assert!(job(None).differences(&job(Some(1))).is_empty());
        assert!(job(Some(1)).differences(&job(Some(2)))[0].contains("is played"));
    }

    #[test]
    fn every_number_or_flag_in_a_spec_is_part_of_its_identity() {
        let old = JobSpec { problem: Some(Problem::default()), ..JobSpec::default() };
        let mut counted = 0;
        for field in 1..100 {
            let mut bytes = old.encode_to_vec();
            prost::encoding::uint32::encode(field, &7, &mut bytes);
            let new = JobSpec::decode(&bytes[..]).ok().filter(|new| !new.chosen_by_auto);
            if let Some(new) = new.filter(|new| *new != old) {
                assert!(!old.differences(&new).is_empty(), "field {field}");
                counted += 1;
            }
        }
        assert!(counted >= 9, "{counted}");
    }
}
