use proptest::prelude::*;

use super::*;
use crate::solve::End;
use crate::solve::testing::generate;

#[test]
fn every_notation_gives_the_same_network() {
    let forms = [
        "3x2:1e4814",
        "####\n3x2: easy\n```\n3x2:1e4814\n```",
        "Game ID: 3X2A:1E4\n814 # easy",
        "FD\tBE\tFE\nFB\tFD\tFE\n",
        "\u{feff}Level 1\r\n\r\n fd, be, fe\r\nfb fd fe ",
    ];
    for form in forms {
        assert_eq!(summary(form), [[1, 14, 4], [8, 1, 4]], "{form}");
    }
    for form in ["╶┤╴\n╷╶╴", "# A title\n  ╺ ╣ ╴\n\n  ╷ ╶ ╴\t\n", "Pipes, 3 by 2\n╶┤╴ \n╷╶╴"]
    {
        assert_eq!(summary(form), [[1, 14, 4], [8, 1, 4]], "{form}");
    }
}

fn summary(file: &str) -> Rows {
    let text = crate::Text::decode("f", file).unwrap();
    crate::problems::pipes::format::read(&text).unwrap().0.rows_of_sides()
}

#[test]
fn spaces_are_empty_cells_only_where_the_board_needs_them() {
    for form in ["╶┐·\n#└╴", "╶┐ \n └╴", "╶┐.\n   .└╴"] {
        assert_eq!(summary(form), [[1, 12, 0], [0, 3, 4]], "{form}");
    }
    assert_eq!(summary("╶─┐\n  ╵"), [[1, 5, 12], [0, 0, 2]]);
}

#[test]
fn a_blocker_is_no_comment_and_a_comment_is_no_row() {
    for form in
        ["╶┐\n#╵ // wall", "╶┐ # top\n#╵ # wall", "#\n## ╶ is an end\n#note\n╶ ┐\n# ╵ # wall"]
    {
        assert_eq!(summary(form), [[1, 12], [0, 2]], "{form}");
    }
    assert_eq!(summary("╷\n#\n╵"), [[8], [0], [2]]);
}

#[test]
fn a_bad_file_is_refused_with_line_and_cause() {
    let cases = [
        ("Just words\n", "f:1: there is no board"),
        ("╶┐\n └╴", "f:2: spaces here may or may not be empty cells"),
        ("╶─┐\n╶┘", "f:2: this row has 2 cells, but the first has 3"),
        ("╶─┐\n╶x┘", "f:2: 'x' in column 2 is not a pipe"),
        ("╺─┐\n┌─┘", "f:2: a path needs two ends"),
        ("·█·\n.#.", "f:2: the board has no pipes"),
        ("╶┐ first row\n╶┘", "f:1: 'f' in column 4 is not a pipe"),
        ("FD FE extra\nFD FE", "f:1: `extra` is not a code"),
        ("╶─┐\n#x─\n╶─┘", "f:2: 'x' in column 2 is not a pipe"),
        ("FX LX FE\nFD LH FE", "f:1: `FX` is not a code"),
        ("FD,,FE\nFD,,FE", "f:1: a cell is blank"),
        ("FD FE\nFD FQ", "f:2: `FQ` is not a code"),
        ("FD FQ\nFD FE", "f:1: `FQ` is not a code"),
        ("\n3x2:1e481", "f:2: the game ID ends after 5 of its 6 cells"),
        ("2x1:141", "f:1: a 2x1 board has only 2 cells"),
        ("2x1:1g", "f:1: 'g' is neither a hex digit"),
        ("2x1:14\n2x1:14", "f:2: this is a second game ID"),
        ("99999999999999999999x1:1", "f:1: a board has 1 to 256 rows and columns"),
        (&"│\n".repeat(300), "f:257: a board has at most 256 rows and columns"),
    ];
    for (file, message) in cases {
        let error = open(&Pipes, &[], file, &[]).err().unwrap();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::random::seeded_cases(256))]

    #[test]
    fn what_is_written_reads_back(width in 2..9_u8, height in 1..9_u8, seed: u64) {
        let (width, height) = (width.to_string(), height.to_string());
        let write = |notation| {
            let size = [("width", &*width), ("height", &*height)];
            generate(&Pipes, &[size[0], size[1], ("goal", "network"), ("notation", notation)], seed)
        };
        prop_assert_eq!(summary(&write("boxes")), summary(&write("net")));
        prop_assert_eq!(summary(&write("codes")), summary(&write("net")));
    }

    #[test]
    fn no_file_panics(
        file in "([─│┌┘├┼╪█╺╴.# \t]{0,4}\n){0,4}|[0-3]x[0-3]w?:[0-9a-fvh]{0,9}|([FBVL][CDEH] ?\n?){0,6}|\\PC*",
    ) {
        match open(&Pipes, &[], &file, &[]) {
            Ok(puzzle) => prop_assert_eq!(puzzle.count(&Scope::default()).end(), End::Finished),
            Err(message) => prop_assert!(message.starts_with("f:"), "{message}"),
        }
    }
}
