//! Job files, read and planned.

use genitor_proto::{Algorithm, Gene, JobSpec, OnFailure};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn plan_with(toml: &str, flags: &Flags) -> Result<JobSpec, String> {
    let text = Text::decode("job.toml", toml).map_err(|error| error.to_string())?;
    Job::parse(&text, Path::new("job.toml"), flags)
        .map(|job| job.spec)
        .map_err(|error| error.to_string())
}

fn plan(toml: &str) -> Result<JobSpec, String> {
    plan_with(toml, &Flags::default())
}

fn gene<'a>(spec: &'a JobSpec, name: &str) -> &'a Gene {
    spec.genes.iter().find(|gene| gene.name == name).unwrap()
}

const FULL: &str = "format = 1\nproblem = 'sphere'\nseed = 4\npreset = 'Adaptive'\n[settings]\ndimensions = 3\n\
                    [genes]\nx1 = 2\nx2 = { min = 0.1, max = 10, start = 1, scale = 'log' }\n";

#[test]
fn genes_can_be_fixed_or_given_a_range_and_a_start() {
    let spec = plan(FULL).unwrap();
    let ranges: Vec<_> = spec.genes.iter().map(|g| (g.min, g.max, g.start, g.log_scale)).collect();
    assert_eq!(
        ranges,
        [(2.0, 2.0, None, false), (0.1, 10.0, Some(1.0), true), (-5.12, 5.12, None, false)]
    );
    assert_eq!((&*spec.name, spec.seed), ("job", 4));
}

#[test]
fn a_whole_gene_is_a_whole_number_within_its_bounds_or_is_refused() {
    use genitor_datasets::Weight::{Real, Whole};
    let job = |gene: &str| {
        plan(&format!(
            "objective = 'o'\ndirection = 'minimise'\n[genes]\nz = {{ min = 0, max = 1 }}\nn = {gene}"
        ))
    };
    let ends = |gene| {
        let gene = job(gene).unwrap().genes.remove(0);
        [gene.min, gene.max].map(|end| gene.value(end))
    };
    let widest =
        "{ min = 0, max = 9223372036854775807, start = 9223372036854775807, integer = true }";
    assert_eq!(ends(widest), [Whole(0), Whole(i64::MAX - 1023)]);
    let odd = "{ min = 9007199254740993, max = 9007199254740999, integer = true }";
    assert_eq!(ends(odd), [Whole(9_007_199_254_740_994), Whole(9_007_199_254_740_998)]);
    assert_eq!(
        ["7", "{ fixed = 7 }", "7.0"].map(|gene| ends(gene)[0].clone()),
        [Whole(7), Whole(7), Real(7.0)]
    );
    assert!(job("7").unwrap().differences(&job("7.0").unwrap()).is_empty());
    assert!(job("{ min = 0, max = 1e19, integer = true }").unwrap_err().contains("64 bits"));
    assert!(job("9007199254740993").unwrap_err().contains("make it its one choice"));
}

#[test]
fn flags_override_the_file_and_their_faults_are_not_blamed_on_it() {
    let flags = Flags { seed: Some(0), settings: [("Dimensions", 4)].into(), ..Flags::default() };
    let spec = plan_with(FULL, &flags).unwrap();
    assert_eq!((spec.seed, spec.genes.len()), (0, 4));
    let error = plan_with(FULL, &Flags { population: Some(1), ..Flags::default() }).unwrap_err();
    assert!(error.starts_with("`population` is 1"), "{error}");
}

#[test]
fn a_title_and_letter_case_change_nothing_but_a_key_without_its_sign_is_no_title() {
    let retyped = FULL.replace("seed", "SEED").replace("[settings]\ndim", "[Settings]\nDim");
    assert_eq!(plan(&format!("My job, take 2\n{retyped}")), plan(FULL));
    assert_eq!(plan(&format!("```toml\n{FULL}\n```\n")), plan(FULL));
    let pasted = plan("problem\u{a0}= 'sphere'").unwrap_err();
    assert!(pasted.contains("no-break space"), "{pasted}");
    for slip in ["seed 5", "Seed: 5", "preset classic", "name: my job"] {
        let error = plan(&format!("{slip}\nproblem = 'sphere'")).unwrap_err();
        assert!(error.starts_with("job.toml:1: "), "{error}");
    }
    let twice = plan("problem = 'sphere'\n[settings]\nnoise = 0\nNoise = 5").unwrap_err();
    assert!(twice.ends_with("setting `noise`: it is given twice"), "{twice}");
    let fixing = |gene| plan(&format!("problem = 'sphere'\n[genes]\n{gene} = 1")).unwrap();
    assert_eq!(fixing("X1"), fixing("x1"));
}

#[test]
fn an_objectives_settings_keep_their_spelling() {
    let spec = plan(
        "objective = 'o'\ndirection = 'Maximize'\nsettings.maxSpeed = 3\ngenes.x = { min = 0, max = 1 }",
    );
    assert_eq!(spec.unwrap().settings().to_string(), "maxSpeed=3");
}

#[test]
fn each_mistake_names_its_line_and_cause() {
    for (rest, message) in [
        ("preset = 'clasic'", "2: unknown value `clasic`; did you mean `classic`?"),
        ("seed = -1", "2: invalid value: integer `-1`"),
        ("window = 99\npopulation = 8", "2: `window` is 99, and must be from 1 to 8"),
        ("mutation = nan", "2: `mutation` is NaN"),
        ("format = 2\nnovelty = 1", "2: this is format 2"),
        ("objective = 'mine'", "2: a job names either a `problem` or an `objective`"),
        ("[settings]\nnoise = 1\nnois = 1", "4: unknown setting `nois`; did you mean `noise`?"),
        ("[settings]\ndimensions = 501", "3: setting `dimensions`: `501` is not a whole number"),
        ("[genes]\nx11 = 1", "3: unknown gene `x11`; did you mean `x1`?"),
        ("[genes.x1]\nmin = 0\nmaks = 1", "4: unknown key `maks`; did you mean `max`?"),
        ("[genes]\nx1 = { min = 2, max = 1 }", "3: gene `x1`: `min` must not be above `max`"),
        ("[genes]\nx1 = { start = 9 }", "3: gene `x1`: 9 is outside -5.12 to 5.12"),
        ("[genes]\nx1 = { scale = 'log' }", "3: gene `x1`: a log scale needs a range above 0"),
        ("[genes]\nx1 = 'five'", "3: invalid type: string \"five\", expected a number to fix"),
        ("[settings]\ndimensions = 1\n[genes]\nx1 = 0", "4: every gene is fixed"),
        ("seed = ", "2: "),
    ] {
        let error = plan(&format!("problem = 'sphere'\n{rest}\n")).unwrap_err();
        assert!(error.starts_with(&format!("job.toml:{message}")), "{error}");
    }
}

#[test]
fn a_whole_number_may_have_a_point_or_an_exponent() {
    let with = |keys| plan(&format!("problem = 'sphere'\n{keys}")).unwrap();
    let retyped = with("format = 1.0\nseed = 4.0\nevaluations = 1e4\ntarget = 2.0");
    assert_eq!(retyped, with("seed = 4\nevaluations = 10000\ntarget = 2"));
}

#[test]
fn no_message_names_a_type_of_rust() {
    let keys = "format name preset seed parallel noisy seconds start settings settings.noise genes \
                genes.x1 genes.x1.min genes.x1.choices genes.x1.when genes.x1.start files files.test";
    let values = ["-1", "1.5", "'a'", "true", "[[1]]", "{ a = [] }", "2026-01-01"];
    let large = ["5000000000", "99999999999999999999", &"9".repeat(50)];
    let mut refused = 0;
    for (key, value) in
        keys.split(' ').flat_map(|k| values.iter().chain(&large).map(move |v| (k, v)))
    {
        let Err(error) = plan(&format!("problem = 'sphere'\n{key} = {value}")) else { continue };
        let types =
            ["u32", "64", "128", "struct", "enum", "Files", "Table", "map", "sequence", "$__"];
        assert!(!types.iter().any(|name| error.contains(name)), "{key} = {value}: {error}");
        refused += 1;
    }
    assert!(refused > 120, "{refused}");
}

#[test]
fn a_job_starts_from_its_own_csv_export_and_from_bare_weights() {
    let genes = "objective = 'o'\ndirection = 'minimise'\n[genes]\n'-x' = { min = -9, max = 9 }\n\
                 v.choices = ['1.1', '1.10', '=1', 'a', true, 0.5]";
    let start = tempfile::NamedTempFile::new().unwrap();
    let started = |content: &str| {
        std::fs::write(&start, content).unwrap();
        plan(&format!("start = {:?}\n{genes}", start.path())).unwrap().start().unwrap()
    };
    let (spec, csv) = (plan(genes).unwrap(), genitor_results::Format::named("csv").unwrap());
    for weights in [[-0.1 - 0.2, 1.0], [1e-7, 2.0], [1.234, 5.0]] {
        let champion = genitor_proto::Champion { weights: weights.into(), ..Default::default() };
        let file = genitor_results::weights_file(&spec, &champion, &Default::default());
        assert_eq!(started(str::from_utf8(&(csv.render)(&file).unwrap()).unwrap()), weights);
        assert_eq!(started(&serde_json::to_string(&file.weights).unwrap()), weights);
    }
    assert_eq!(started("gene;weight\n-x;2,5\nv;0,5"), [2.5, 5.0]);
}

const OBJECTIVE: &str = "objective = 'o'\ndirection = 'minimise'\ngenes.x = { min = 0, max = 9 }\n";

#[test]
fn a_job_gets_auto_by_saying_anything_that_came_with_it() {
    let preset = |rest: &str| {
        let spec = plan(&format!("{OBJECTIVE}{rest}")).unwrap();
        (spec.algorithm(), spec.on_failure(), spec.parallel > 0, spec.population)
    };
    for new in [
        "evaluations = 50",
        "parallel = 4096",
        "order = 'birth'",
        "noisy = true",
        "on_failure = 'worst'",
        "preset = 'auto'",
        "genes.y.choices = [1, 2]",
        "genes.y = { min = 0, max = 1, step = 0.5 }",
    ] {
        assert_eq!(preset(new), (Algorithm::Auto, OnFailure::Worst, true, 0), "{new}");
    }
    let adaptive = (Algorithm::Adaptive, OnFailure::Stop, false, 16);
    assert_eq!(preset("seconds = 5\ngenes.y = { min = 0, max = 4, integer = true }"), adaptive);
    assert_eq!(preset("preset = 'adaptive'\nevaluations = 500"), adaptive);
    assert_eq!(preset("evaluations = 50\npopulation = 2\nwindow = 99").3, 2);
}

#[test]
fn auto_has_a_budget_unless_another_limit_is_sure_to_end_it() {
    let budget = |toml: &str| plan(toml).unwrap().limits.unwrap().evaluations;
    assert_eq!(budget(&format!("{OBJECTIVE}parallel = 2\ntarget = 0")), Some(200));
    assert_eq!(budget(&format!("{OBJECTIVE}parallel = 2\nseconds = 9")), None);
    assert_eq!(budget("problem = 'sphere'\npreset = 'auto'"), Some(18_000));
    let noisy = |rest| plan(&format!("problem = 'sphere'\nparallel = 1\n{rest}")).unwrap().noisy;
    assert_eq!([noisy(""), noisy("settings.noise = 1")], [Some(false), Some(true)]);
}

#[test]
fn choices_and_conditions_become_places() {
    let genes = "[genes]\nK = { choices = ['a', 2, 0.5, true], start = 0.5 }\nk = 1\n\
                 d = { min = 1, max = 9, step = 2, when = { K = ['a', true], k = 1 } }";
    let spec = plan(&format!("objective = 'o'\ndirection = 'minimise'\n{genes}")).unwrap();
    let when: Vec<_> = gene(&spec, "d").when.iter().map(|c| (c.gene, &c.weights[..])).collect();
    assert_eq!(when, [(0, &[0.0, 3.0][..]), (2, &[1.0])]);
    // `d` is out of use at the start, so it needs none of its own.
    assert_eq!(spec.start().unwrap(), [2.0, 5.0, 1.0]);
}

#[test]
fn each_mistake_in_a_new_key_or_kind_of_gene_names_its_line_and_cause() {
    for (rest, message) in [
        ("evaluations = 3", "`evaluations` is 3, and one generation and the test need 8"),
        ("evaluations = 99\npreset = 'adaptive'", "one generation and the test need 124"),
        ("parallel = 0", "`parallel` is 0"),
        ("games = 0\nnoisy = true", "`games` is 0"),
        ("population = 1\nnoisy = true", "`population` is 1, and must be from 2"),
        ("order = 'arival'", "did you mean `arrival`?"),
        ("order = 'arrival'\npreset = 'classic'", "the `classic` preset takes no `order`"),
        (
            "genes.y.choices = [1]\npreset = 'adaptive'",
            "preset takes no `choices`, `step` or `when`",
        ),
        ("genes.y.choices = []", "`choices` is empty"),
        ("genes.y.choices = [1, 1.0]", "the choice `1` is given twice"),
        ("genes.y.choices = [nan]", "a choice is a finite number"),
        ("genes.y.choices = [[1]]", "a choice cannot be a list"),
        ("genes.y = { choices = ['ab'], start = 'abc' }", "`abc`; did you mean `ab`?"),
        ("genes.y = { choices = [1, 2], min = 0 }", "`choices` take no `min`"),
        ("genes.y = { min = 0, max = 9, start = 'a' }", "`y` must be a number, and not `a`"),
        ("genes.y = { min = 0, max = 9, step = 0 }", "`step` must be above 0"),
        ("genes.y = { min = 0, max = 9, step = 10 }", "`step` must fit in its range"),
        ("genes.y = { min = 0, max = 9, step = 2, start = 3 }", "3 is not on its grid of 2 from 0"),
        ("genes.y = { choices = [1], when.z = [1] }", "gene `y`: unknown gene `z`"),
        ("genes.y = { choices = [1], when.x = [1] }", "needs `x` to have choices or whole numbers"),
        ("genes.y = { choices = [1], when.y = [] }", "takes 1 to 1000 values of `y`"),
        ("genes.y = { min = 0, max = 4, step = 2, when.y = 3 }", "`y` to be 3, which it never is"),
        (
            "genes.y = { choices = [1], when.z = 1 }\ngenes.z = { choices = [1], when.y = 1 }\n\
             genes.a = { choices = [1], when.z = 1 }",
            "gene `y`: it depends on itself",
        ),
    ] {
        let error = plan(&format!("{OBJECTIVE}{rest}\n")).unwrap_err();
        assert!(error.starts_with("job.toml:4: ") && error.contains(message), "{error}");
    }
    let built_in = plan("problem = 'sphere'\ngenes.x1.choices = [1, 2]").unwrap_err();
    assert!(built_in.ends_with("are for an objective's genes"), "{built_in}");
}

#[test]
fn the_classic_preset_is_the_classic_ga_on_the_classic_player() {
    let spec = plan("problem = 'colour-brick'\npreset = 'classic'\nsettings.colours = 7").unwrap();
    let limits = spec.limits.unwrap();
    assert_eq!(
        (spec.algorithm(), spec.population, spec.stages()[0].1.count),
        (Algorithm::Classic, 200, 1)
    );
    assert_eq!((limits.generations, limits.convergence), (1000, 1e-4));
    assert_eq!(spec.genes.iter().filter(|gene| gene.max > 1e99 && gene.start.is_none()).count(), 6);
    assert_eq!([gene(&spec, "score_limit").max, gene(&spec, "pile_height").max], [2000.0, 0.0]);
}

#[test]
fn a_job_can_start_from_bundled_weights_and_free_a_fixed_gene() {
    let spec = plan(
        "problem = 'colour-brick'\nstart = 'classic'\nsettings.colours = 6\ngenes.pile_height = {}",
    )
    .unwrap();
    assert_eq!(gene(&spec, "blocks").start, Some(-106.672));
    assert!(gene(&spec, "pile_height").min < 0.0);
}

#[test]
fn every_job_file_in_the_repository_is_valid() {
    let jobs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../jobs");
    let folders = std::fs::read_dir(jobs)
        .unwrap()
        .flat_map(|folder| std::fs::read_dir(folder.unwrap().path()));
    let paths: Vec<_> = folders.flatten().map(|entry| entry.unwrap().path()).collect();
    let job_files: Vec<_> =
        paths.iter().filter(|path| path.extension().is_some_and(|e| e == "toml")).collect();
    for path in &job_files {
        Job::load(path.to_str().unwrap(), &Flags::default()).unwrap();
    }
    // And each bundled file that was trained has its job file there.
    for problem in genitor_solvers::PROBLEMS {
        for bundled in genitor_datasets::Bundled::of(problem.name) {
            let job = genitor_datasets::WeightsFile::parse(&bundled.text().unwrap()).unwrap().job;
            let ending = job.map(|job| format!("{}/{job}.toml", problem.name));
            assert!(
                ending
                    .as_ref()
                    .is_none_or(|ending| job_files.iter().any(|path| path.ends_with(ending))),
                "{ending:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_damaged_job_file_is_planned_or_refused_at_a_line(place in 0..FULL.len() - 3, cut in 0..3usize, junk in "[ -~\n]{0,3}") {
        let mut toml = FULL.to_owned();
        toml.replace_range(place..place + cut, &junk);
        prop_assert!(plan(&toml).err().is_none_or(|error| error.starts_with("job.toml:")));
    }
}
