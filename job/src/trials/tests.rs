use super::*;
use crate::{Flags, Job};

const GENES: &str = r#"
[genes]
kind = { choices = ["a", "=b"] }
rate = { min = 0, max = 10, when = { kind = "a" } }
state = { min = 0, max = 9, integer = true, start = 4 }
"#;

fn read(keys: &str, csv: &str) -> Result<(Vec<Trial>, String), String> {
    let text = Text::decode("job", format!("objective = 'f'\n{keys}{GENES}")).unwrap();
    let spec = Job::parse(&text, Path::new("job.toml"), &Flags::default()).unwrap().spec;
    let read = parse(&spec, &Text::decode("t.csv", csv).unwrap());
    read.map(|(trials, notes)| (trials, notes.join(" "))).map_err(|error| error.to_string())
}

fn rows(trials: &[Trial]) -> Vec<(Vec<f64>, f64)> {
    trials.iter().map(|trial| (trial.weights.clone(), trial.fitness)).collect()
}

const PLAIN: &str = "direction = 'minimise'\n";

#[test]
fn our_own_trials_load_back() {
    let csv = "trial,generation,fitness,games,state,kind,rate,gene:state,worker,cause\n\
               1,1,0.1,1,complete,a,2.5,3,local,\n2,2,,1,failed,'=b,,7,local,crash\n";
    let (trials, notes) = read(PLAIN, csv).unwrap();
    assert_eq!(rows(&trials), [(vec![0.0, 2.5, 3.0], 0.1), (vec![1.0, 0.0, 7.0], f64::INFINITY)]);
    assert_eq!(notes, "It learns from 2 trials in t.csv.");
}

#[test]
fn optunas_trials_load_and_what_is_left_out_is_counted() {
    let csv = ",number,values_0,values_1,params_kind,params_rate,params_state,params_old,user_attrs_mem,state\n\
               0,0,1.5,2,a,1,3.0,x,9,COMPLETE\n1,1,,,a,2,3,x,,PRUNED\n2,2,1,2,a,11,3,x,9,COMPLETE\n\
               3,3,1,2,c,,3,x,9,COMPLETE\n4,4,inf,2,a,4,3,x,9,COMPLETE\n";
    let keys = "[scores]\nz = 'minimise'\nmem = { max = 5 }\nb = 'maximise'\n";
    let (trials, notes) = read(keys, csv).unwrap();
    assert_eq!(rows(&trials), [(vec![0.0, 1.0, 3.0], 1.5), (vec![0.0, 4.0, 3.0], f64::INFINITY)]);
    assert_eq!(Vec::from_iter(trials[0].scores.values().copied()), [2.0, 9.0, 1.5]);
    for part in ["1 that did not finish", "a `kind` that it cannot", "`b` is read from", "`old`"] {
        assert!(notes.contains(part), "{notes}");
    }
}

#[test]
fn a_spreadsheets_table_loads_and_a_missing_gene_has_its_start() {
    let (trials, notes) = read(PLAIN, "My runs\n\nKind;Rate;Score\nA;2,5;1.234,5\n").unwrap();
    assert_eq!(rows(&trials), [(vec![0.0, 2.5, 4.0], 1234.5)]);
    assert!(notes.ends_with("The trials lack `state`, and are taken to have had 4."), "{notes}");
}

#[test]
fn a_table_that_cannot_be_used_is_refused_at_its_line() {
    for (csv, cause) in [
        ("x,fitness\n1,2\n", "no column is headed"),
        ("kind,rate\na,1\n", ":1: there is no column `fitness`"),
        ("kind,fitness\na,1\n", "gene `rate` has no column"),
        ("kind,rate,fitness\na,1,2\na,fast,2\n", ":3: `rate` is `fast`"),
        ("kind,rate,fitness\na,1,5,2\n", ":2: this row has more cells"),
        ("rate,kind,fitness\n# a note\n#N/A,a,2\n", ":3: `rate` is `#N/A`"),
        ("kind,rate,fitness\na,50,2\n", "left out: 1 with a `rate` that it cannot have"),
    ] {
        let error = read(PLAIN, csv).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn of_too_many_trials_the_best_and_the_latest_are_kept() {
    let csv =
        (0..3000).fold("kind,rate,fitness\n".to_owned(), |csv, n| csv + &format!("a,1,{n}\n"));
    let fitness = Vec::from_iter(read(PLAIN, &csv).unwrap().0.iter().map(|t| t.fitness as u32));
    assert_eq!(fitness, Vec::from_iter((0..333).chain(2333..3000)));
}
