//! Other tuners' parameter files, made into job files.

mod condition;
mod conversion;
mod irace;
mod spsa;

use anyhow::Result;
use genitor_datasets::Text;

pub use self::conversion::Conversion;

/// Reads irace's parameter file, or OpenBench's or Fishtest's SPSA lines.
pub fn convert(text: &Text) -> Result<Conversion> {
    let conversion = if spsa::is_spsa(text) { spsa::convert(text) } else { irace::convert(text) }?;
    conversion.check(text)?;
    Ok(conversion)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{Flags, Job};

    const IRACE: &str = r#"# name  switch  type  values  condition
search   "--"          c      (beam, "two phase", greedy)
width    "--width "    i,log  (1, 512)   | search %in% c("beam", "two phase")
cool.off "--cooling="  r      (0.5, 1)   | search != "greedy" & (level > 1 || level == 0) # why
level    "-l "         o      (0, 1, 2, 4)
noise    ""            r      (0, 1e-2)  | cool.off > 0.9
keep     "-k "         i      (1, "width")
[forbidden]
level == 0 & search == "beam"
"#;
    const SPSA: &str = "Razor Margin, int, 240.0, 100.0, 400.0, 15.0, 0.002\nLmrBase, float, 0.75, 0.25, 1.5, 0.05, 0.002\n";

    fn converted(source: &str) -> Result<Conversion, String> {
        convert(&Text::decode("p", source).unwrap()).map_err(|error| error.to_string())
    }

    fn genes(conversion: &Conversion) -> String {
        conversion.to_toml("").split_once("[genes]\n").unwrap().1.to_owned()
    }

    #[test]
    fn irace_parameters_become_genes_and_what_is_lost_is_named() {
        let conversion = converted(IRACE).unwrap();
        let expected = r#"search = { choices = ["beam", "two phase", "greedy"] }
width = { min = 1, max = 512, integer = true, scale = "log", when = { search = ["beam", "two phase"] } }
"cool.off" = { min = 0.5, max = 1, when = { search = ["beam", "two phase"], level = [0, 2, 4] } }
level = { choices = [0, 1, 2, 4] }
noise = { min = 0, max = 0.01 }
"#;
        assert_eq!(genes(&conversion), expected);
        assert_eq!(
            conversion.template,
            "irace_2={search}; PROGRAM {file} --$irace_2 --width {width} --cooling={cool.off} -l {level} {noise}"
        );
        let lines: Vec<_> = conversion.losses.iter().filter_map(|loss| loss.line()).collect();
        assert_eq!(lines, [5, 6, 7, 9]);
    }

    #[test]
    fn spsa_lines_become_genes_with_a_start() {
        let expected = "\"Razor Margin\" = { min = 100, max = 400, integer = true, start = 240 }\n\
                        LmrBase = { min = 0.25, max = 1.5, start = 0.75 }\n";
        assert_eq!(genes(&converted(SPSA).unwrap()), expected);
        assert_eq!(
            genes(&converted(&format!("My tune\n{}", SPSA.replace(", ", ";"))).unwrap()),
            expected
        );
    }

    #[test]
    fn fishtests_lines_have_no_type_and_a_parameter_that_spsa_never_moves_is_fixed() {
        let expected = "\"Shield[0][1]\" = { min = 50, max = 150, integer = true, start = 100 }\n\
                        Scale = { min = 0, max = 1, start = 0.25 }\nPawn = { fixed = 7 }\n";
        let lines =
            "Shield[0][1],100.4,50,150,5,0.002\nScale,0.25,0,1,0.05,0.002\nPawn,7,1,9,0,0.002";
        for source in [lines.to_owned(), lines.replace(',', ";").replace('.', ",")] {
            assert_eq!(genes(&converted(&source).unwrap()), expected);
        }
        assert!(
            converted("King;1.300;−5;2000;5;0,002").unwrap_err().contains("may be 1.3 or 1300")
        );
        let typed = converted(&format!("{SPSA}A, float, 0.5, 0, 1, 0.0, 0.002")).unwrap();
        assert!(genes(&typed).ends_with("A = { fixed = 0.5 }\n"));
    }

    #[test]
    fn a_condition_is_as_in_irace_or_else_is_named() {
        let others = "t \"\" c (double, float, tour)\na \"\" c (x, y) | t == 'tour'\n\
                      k \"\" c (2, 10, 100000)\nn \"\" i (1, 12)\nm \"\" i (1, min(n, 10))\n";
        for (condition, outcome) in [
            ("t %in% (\"tour\")", r#"when = { t = ["tour"] }"#),
            ("!(t %in% c('tour'))", r#"when = { t = ["double", "float"] }"#),
            ("!(a == 'x')", r#"when = { a = ["y"] }"#),
            ("!(a %in% c('x')) & a != 'z'", r#"when = { a = ["y"] }"#),
            ("k == 10", "when = { k = [10] }"),
            ("n > 10", "when = { n = [11, 12] }"),
            ("!(a %in% c('x'))", "`a`, which also holds while that is not in use"),
            ("k < 5", "`k`, which irace compares as text"),
            ("k == 100000", "`k`, which irace compares as text"),
            ("n > '2'", "`n`, which irace compares as text"),
        ] {
            let toml =
                converted(&format!("{others}z \"\" r (0, 1) | {condition}")).unwrap().to_toml("");
            let is_kept = toml.lines().last().unwrap().contains("when");
            assert!(toml.contains(outcome) && is_kept == outcome.starts_with("when"), "{toml}");
            assert!(toml.contains("p:5: `m` is left out"), "{toml}");
        }
    }

    #[test]
    fn a_line_that_cannot_be_right_is_refused_with_its_cause() {
        for (line, cause) in [
            ("b \"-b\" x (1, 2)", "the type `x`"),
            ("b \"-b\" i (1, 2, 3)", "two ends"),
            ("b \"-b\" i (2, 1)", "`min` must not be above `max`"),
            ("b \"-b\" r,log (0, 1)", "a log scale needs"),
            ("b \"-b\" c (x, x)", "given twice"),
            ("a \"-b\" c (x)", "given twice"),
            ("b -b c (x, y)", "a switch in quotes"),
            ("b \"-b\" c (x, y", "closing bracket"),
            ("b \"-b\" c (x, y) | z == 1", "unknown parameter `z`"),
            ("b \"-b\" c (x, y) | b == 'x'", "depends on itself"),
        ] {
            let error = converted(&format!("a \"-a\" c (1, 2)\n{line}")).unwrap_err();
            assert!(error.starts_with("p:2: ") && error.contains(cause), "{error}");
        }
        let error = converted(&format!("{SPSA}Deep, int, 9, 1, 5, 1, 0.002")).unwrap_err();
        assert_eq!(error, "p:3: gene `Deep`: 9 is outside 1 to 5");
        assert!(converted("# nothing").unwrap_err().contains("no parameters"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_file_gives_a_valid_job_or_names_a_line(
            source in prop::sample::select(vec![IRACE, SPSA]),
            place: prop::sample::Index,
            junk in "[ -~\né]{0,3}",
        ) {
            let (mut source, place) = (source.to_owned(), place.index(source.len()));
            source.replace_range(place..=place, &junk);
            match converted(&source) {
                Ok(conversion) => {
                    let toml = Text::decode("j", conversion.to_toml("")).unwrap();
                    prop_assert!(Job::parse(&toml, Path::new("j"), &Flags::default()).is_ok());
                }
                Err(error) => prop_assert!(error.starts_with("p:"), "{}", error),
            }
        }
    }
}
