use super::*;

fn found(pattern: Option<&str>, output: &[u8]) -> Option<Found> {
    let scoring = Scoring::new(pattern).unwrap();
    let mut search = Search::new(&scoring);
    for chunk in output.chunks(60_001) {
        search.push(chunk);
        assert!(search.window.len() < WINDOW);
    }
    search.finish().0
}

fn score(pattern: Option<&str>, output: &[u8]) -> Option<f64> {
    found(pattern, output).map(|found| found.reading.unwrap().value)
}

#[track_caller]
fn assert_reads(pattern: Option<&str>, cases: &[(&str, f64)], is_doubtful: bool) {
    for (output, value) in cases {
        let reading = found(pattern, output.as_bytes()).and_then(|found| found.reading);
        let reading = reading.map(|reading| (reading.value, reading.is_doubtful));
        assert_eq!(reading, Some((*value, is_doubtful)), "{output}");
    }
}

#[test]
fn the_last_number_is_found_among_words_and_colours() {
    let cases = [
        ("3\n-1.5e-3\r\n\ndone\n", -0.0015),
        ("cost=12ms on x86_64 (run2)", 12.0),
        ("\u{feff}{\"loss\": .5}", 0.5),
        ("\x1b[32m-7\x1b[0m", -7.0),
        ("pages 3-5", 5.0),
        ("It took +2.", 2.0),
        ("1 info", 1.0),
        ("1 -Infinity", f64::NEG_INFINITY),
        ("7,3,0.5", 0.5),
        ("[1, 250]", 250.0),
        ("cost:12", 12.0),
        ("42 100", 100.0),
    ];
    assert_reads(None, &cases, false);
    assert!(score(None, b"4\n\xff-nan\n").unwrap().is_nan());
    assert_eq!(score(None, b"\xff\xfe1\0.\x005\0"), Some(1.5));
    assert_eq!(score(None, b"sha256 v2 nano\n"), None);
}

#[test]
fn a_number_with_one_reading_is_read_as_it_is_meant_with_a_pattern_or_without() {
    let cases = [
        ("cost 5.0D-01", 0.5),
        ("cost -.25d2", -25.0),
        ("cost 5D+02", 500.0),
        ("cost −2.5", -2.5),
        ("cost –2.5e−1", -0.25),
        ("cost 1m30.500s", 90.5),
        ("cost\t0m1,250s", 1.25),
        ("cost 1h2m3s", 3723.0),
        ("cost 2min 3s", 123.0),
        ("cost 1s500ms", 1.5),
        ("cost 1_234_567", 1_234_567.0),
        ("cost -1\u{202f}234.5", -1234.5),
        ("cost 1'234", 1234.0),
        ("cost 1.03%", 1.03),
        ("cost $12", 12.0),
        ("cost 12 ms", 12.0),
    ];
    assert_reads(None, &cases, false);
    assert_reads(Some(r"cost\s(.*)"), &cases, false);
}

#[test]
fn a_last_number_that_may_be_part_of_a_longer_one_stays_and_is_doubted() {
    let cases = [
        ("nodes 1,234,567", 567.0),
        ("nodes 1,234.5", 234.5),
        ("nodes 1.234.567", 0.567),
        ("nodes 1 234 567", 567.0),
        ("cost 0,500", 500.0),
        ("cost -12,5", 5.0),
        ("took 1:02.50", 2.5),
        ("won 3/4", 4.0),
        ("12.3 ms ± 0.4 ms", 0.4),
        ("12.3+/-0.4", -0.4),
        ("2.5*10^-3", -3.0),
        ("2.5×10⁻³", 10.0),
        ("0.1234-100", 100.0),
        ("0x1F", 0.0),
        ("1.5k", 1.5),
    ];
    assert_reads(None, &cases, true);
}

#[test]
fn a_group_is_one_number_whatever_its_marks() {
    let cases = [
        ("1,237,151", 1_237_151.0),
        ("1.237.151", 1_237_151.0),
        ("1 237 151", 1_237_151.0),
        ("-1,237.5", -1237.5),
        ("1.237,5", 1237.5),
        ("0,500", 0.5),
        ("12,5 %", 12.5),
        ("1:02.50", 62.5),
        ("1:00:03", 3603.0),
        ("0x1F", 31.0),
        ("7,", 7.0),
    ];
    assert_reads(Some("(.+)"), &cases, false);
    assert_reads(Some("(.+)"), &[("1,237", 1237.0), ("2M", 2.0)], true);
    for no_number in ["high", "3/4", "1,2,3", "v2", "1:2"] {
        assert_eq!(found(Some("(.+)"), no_number.as_bytes()).unwrap().reading, None, "{no_number}");
    }
}

#[test]
fn a_pattern_that_cuts_a_number_is_doubted() {
    assert_reads(Some(r"cost (\d+)"), &[("cost 12.5", 12.0), ("cost 1e-5", 1.0)], true);
    assert_reads(Some(r"(\d+) left"), &[("-5 left", 5.0), ("1,250 left", 250.0)], true);
    assert_reads(Some(r"cost (\d+)"), &[("cost 12.", 12.0), ("cost 12, then", 12.0)], false);
    assert_reads(Some(r"^\d+,(\d+),\d+"), &[("1,250,3", 250.0)], false);
}

#[test]
fn a_unit_is_kept_if_it_is_a_scale() {
    let unit = |output: &str| found(None, output.as_bytes()).unwrap().reading.unwrap().unit;
    let outputs = ["950ms", "1.2 s", "1m3s", "1 second", "2 seconds", "3 MiB", "2 wins", "4"];
    assert_eq!(outputs.map(unit), ["ms", "s", "s", "second", "second", "mib", "", ""]);
}

#[test]
fn an_irace_runners_cost_comes_before_its_time() {
    let cases = [("log 1\n-12.5 0.31\r\n", -12.5), ("12.5\n", 12.5), ("1 2\nbest 3", 3.0)];
    assert_reads(Some("irace"), &cases, false);
}

#[test]
fn a_pattern_gives_the_first_group_of_its_last_match() {
    let output = b"cost 1 in 9 s\r\ncost 2 in 8 s\r\nbest\n7\nthe cost 3\n";
    for (pattern, expected) in [
        (r"^cost (\d+) in (\d+) s$", Some(2.0)),
        (r"best\n(.*)", Some(7.0)),
        (r"gain (\d)|cost (\d)", Some(3.0)),
        (r"\d+", Some(3.0)),
        (r"gain (\d)", None),
    ] {
        assert_eq!(score(Some(pattern), output), expected, "{pattern}");
    }
    assert!(Scoring::new(Some("(")).unwrap_err().contains("unclosed group"));
}

#[test]
fn a_score_is_found_whole_anywhere_in_a_flood() {
    for at in [0, 1_080_018 - 8, 1_080_018 - 2 * OVERLAP] {
        let mut flood = b"........\n".repeat(WINDOW / 6);
        flood.splice(at..at, *b"\ncost 123456\n");
        assert_eq!(score(None, &flood), Some(123_456.0));
        assert_eq!(score(Some(r"cost (\d+)"), &flood), Some(123_456.0));
    }
}
