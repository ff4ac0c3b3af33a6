//! Weights files in every form.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn parse(json: &str) -> Result<WeightsFile, String> {
    WeightsFile::parse(&Text::decode("w.json", json).unwrap()).map_err(|e| e.to_string())
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let twice = "# mine\n{\"format\": 1, \"problem\": \"p\",\n\"weights\": {\"a\": 1, \"a\": 2}}";
    assert_eq!(parse(twice).unwrap_err(), "w.json:3: gene `a` is given twice");
    let twice = r#"{"format": 1, "settings": {"n": 1, "n": 2}}"#;
    assert_eq!(parse(twice).unwrap_err(), "w.json:1: setting `n` is given twice");
    let lacking = r#"{"format": 1, "problem": "p"}"#;
    assert_eq!(parse(lacking).unwrap_err(), "w.json:1: missing field `weights`");
    for (text, error) in [
        ("", "1: there are no weights"),
        ("My weights\nx 1", "2: there are no weights"),
        ("[1, 2]", "1: weights need their genes' names"),
        ("gene,weight\n\na,1\n\na,2", "5: gene `a` is given twice"),
        ("gene,weight\na,0,25", "2: a row is a gene's name and one value"),
        ("a,0,25\nb,1,5", "1: a row is a gene's name and one value"),
        ("gene,weight\n,1", "2: this row has no gene's name"),
        ("gene,weight\na,\"1,234\"", "2: gene `a` is `1,234`, which may be 1234 or 1.234"),
        ("gene;weight\na;0,5\nb;1.234", "3: gene `b` is `1.234`, which may be 1.234 or 1234"),
        ("{\"a\": 1,\n\"a\": 2}", "2: gene `a` is given twice"),
        ("a = 1\nb = nan", "1: gene `b` must be a finite number"),
    ] {
        let found = parse(text).unwrap_err();
        assert!(found.starts_with(&format!("w.json:{error}")), "{found}");
    }
}

#[test]
fn weights_alone_load_from_json_toml_and_any_spreadsheet() {
    let clean = parse(r#"{"Rate": -1234.5, "n": 7, "mode": "=a,b", "on": true}"#).unwrap();
    assert_eq!((&clean.problem, &clean.weights["Rate"]), (&None, &Weight::Real(-1234.5)));
    for text in [
        "Rate = -1234.5\nn = 7\nmode = '=a,b'\non = true",
        "[weights]\nRate = -1234.5\nn = 7\nmode = '=a,b'\non = true",
        r#"{"name": "j", "test": null, "weights": {"Rate": -1234.5, "n": 7, "mode": "=a,b", "on": true}}"#,
        "gene,weight\nRate,-1234.5\nn,7\nmode,\"'=a,b\"\non,true",
        "\u{feff}sep=;\r\n\"Gene\";\"Weight\";\r\nRate;-1.234,5;\r\n;;\r\nn;7;\r\nmode;=a,b;\r\non;TRUE;",
        "Run 3, K=5\n,note,value,name\n,9 tries,\"-1,234.5\",Rate\n,,7,n\n,,\"=a,b\",mode\n,,True,on",
        "# mine\nRate\t−1\u{a0}234,5\nn\t7\nmode\t=a,b\non\ttrue",
        "gene, weight\n\"Rate\", \"-1.2345E+03\"\nn, 7 \nmode,\"=a,b\"\non, true",
        "Rate;n;mode;on\n-1234,5;7;'=a,b;true",
    ] {
        assert_eq!(parse(text).map(|file| file.weights).as_ref(), Ok(&clean.weights), "{text}");
    }
    let first = |text| parse(text).unwrap().weights[0].clone();
    assert_eq!(["a;1,234", "a,1.234", "a;1.234"].map(first), [1.234; 3].map(Weight::Real));
}

#[test]
fn a_whole_number_may_have_a_point() {
    let json = r#"{"format": 1, "problem": "p", "weights": {"a": 2}, "seed": 1, "test": {"mean": 0, "stderr": 0, "games": 1}}"#;
    let clean = parse(json).unwrap();
    assert_eq!(parse(&json.replace('1', "1.0")).as_ref(), Ok(&clean));
    assert_eq!(parse(&clean.to_toml().replace("= 1\n", "= 1e0\n")).as_ref(), Ok(&clean));
    let error = parse(&json.replacen('1', "1.5", 1)).unwrap_err();
    assert_eq!(error, "w.json:1: `format` must be a whole number, such as 1");
}

#[test]
fn no_message_names_a_type_of_rust() {
    let keys = ["format", "problem", "settings", "weights", "source", "seed", "test"];
    let values = ["-1", "1.5", "\"a\"", "true", "null", "[]", "[[]]", "{}", "99999999999999999999"];
    let mut refused = 0;
    for (key, value) in keys.iter().flat_map(|key| values.map(|value| (key, value))) {
        let json = format!(r#"{{"{key}": {value}, "Weights": {{"a": 1}}}}"#);
        let score = format!(r#"{{"weights": {{"a": {value}}}, "test": {{"mean": {value}}}}}"#);
        let toml = format!("{key} = {value}\nvalidation = {{ games = {value} }}");
        for error in [json, score, toml].iter().filter_map(|text| parse(text).err()) {
            let types = ["32", "64", "128", "struct", "Score", "File", "map", "sequence", "unit"];
            assert!(!types.iter().any(|name| error.contains(name)), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 100, "{refused}");
}

#[test]
fn a_title_and_letter_case_change_nothing() {
    let clean = r#"{"format": 1, "problem": "p", "settings": {"n": 2}, "weights": {"a": 1}}"#;
    let retyped = clean.replace("settings", "Settings").replace("format", "FORMAT");
    assert_eq!(parse(&format!("My weights\n{retyped} # tuned")).unwrap(), parse(clean).unwrap());
    assert_eq!(parse(&format!("```json\n{clean} // tuned\n```")).unwrap(), parse(clean).unwrap());
}

#[test]
fn a_newer_format_is_refused_whatever_else_it_holds() {
    let error = parse("{\"weights\": [],\n\"format\": 2}").unwrap_err();
    assert!(error.starts_with("w.json:2: this is format 2"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn names_and_numbers_read_back_exactly(
        name in "[^\u{fffd}]*",
        value in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL | prop::num::f64::NEGATIVE,
    ) {
        let file = WeightsFile::new("p", Settings::default(), [
            (format!("{name}1"), Weight::Real(value)),
            (format!("{name}2"), Weight::Whole(value as i64)),
            (format!("{name}3"), Weight::Flag(value > 1.0)),
            (name.clone(), Weight::Text(name)),
        ]);
        prop_assert_eq!(&parse(&file.to_json()).unwrap(), &file);
        let file = WeightsFile { seed: Some(u64::MAX), ..file };
        prop_assert_eq!(parse(&file.to_toml()).unwrap(), file);
    }

    #[test]
    fn any_sheet_parses_or_names_a_line(text in "(gene|weight|a|é|1|000|[,;\t.\"' =\n-]){0,24}") {
        prop_assert!(parse(&text).err().is_none_or(|error| error.starts_with("w.json:")));
    }

    #[test]
    fn a_damaged_file_parses_or_names_a_line(place in 0..80usize, junk in "[ -~\n]{0,4}") {
        let weights = [("a".into(), Weight::Real(1.0))];
        let mut json = WeightsFile::new("p", Settings::default(), weights).to_json();
        json.insert_str(place.min(json.len()), &junk);
        let parsed = WeightsFile::parse(&Text::decode("w", json).unwrap());
        prop_assert!(parsed.err().is_none_or(|error| error.line().is_some()));
    }
}
