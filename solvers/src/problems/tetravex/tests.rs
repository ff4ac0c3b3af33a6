use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::PROBLEM;
use crate::solve::{Answer, End, Scope};
use crate::tests::solving::{assert_parts_agree, generate, listed, open};

/// Rows of tiles, each north, east, south, west.
type Rows = Vec<Vec<[u32; 4]>>;

const CLEAN: &str = "1654\n4344\n2164\n4471\n";
/// The same tiles, of which the player has moved one.
const SAVED: &str = "[org/gnome/Tetravex]\nsaved-game=(0x02, 0x0a, 12.5, [\
    (0x00, 0x00, 0x01, 0x05, 0x04, 0x06, 0x01, 0x00), (0x02, 0x01, 0x04, 0x04, 0x04, 0x03, 0x00, 0x01), \
    (0x03, 0x00, 0x02, 0x06, 0x04, 0x01, 0x00, 0x00), (0x03, 0x01, 0x04, 0x07, 0x01, 0x04, 0x01, 0x01)\
    ], 1, [(0x02, 0x00, 0x00, 0x00, 1)])\ntheme='nostalgia'";

fn solve(given: &[(&str, &str)], file: &str) -> Answer {
    open(&PROBLEM, given, file, &[]).unwrap().solve(&Scope::default())
}

fn error(given: &[(&str, &str)], file: &str) -> String {
    open(&PROBLEM, given, file, &[]).err().unwrap()
}

/// The tiles of a generated file, and whether each is fixed.
fn tiles_of(file: &str) -> Vec<([u32; 4], bool)> {
    let tile = |line: &str| {
        let n: Vec<u32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        ([n[1], n[2], n[3], n[0]], line.ends_with('@'))
    };
    file.lines().skip(1).map(tile).collect()
}

/// Whether the last of some tiles in reading order may lie where it does.
fn last_fits(laid: &[[u32; 4]], columns: usize, given: &[([u32; 4], bool)]) -> bool {
    let cell = laid.len() - 1;
    (cell < columns || laid[cell - columns][2] == laid[cell][0])
        && (cell.is_multiple_of(columns) || laid[cell - 1][1] == laid[cell][3])
        && (!given[cell].1 || given[cell].0 == laid[cell])
}

fn is_solution(rows: &Rows, columns: usize, given: &[([u32; 4], bool)]) -> bool {
    let mut laid = rows.concat();
    let fits = (1..=laid.len()).all(|count| last_fits(&laid[..count], columns, given));
    let mut stock: Vec<_> = given.iter().map(|tile| tile.0).collect();
    laid.sort_unstable();
    stock.sort_unstable();
    fits && laid == stock && rows.iter().all(|row| row.len() == columns)
}

fn brute_force(columns: usize, given: &[([u32; 4], bool)]) -> BTreeSet<Rows> {
    let stock: Vec<_> = given.iter().map(|tile| tile.0).collect();
    let copies = |tiles: &[[u32; 4]], tile| tiles.iter().filter(|&&other| other == tile).count();
    let mut layouts = BTreeSet::from([Vec::new()]);
    for _ in given {
        let longer = layouts.iter().flat_map(|laid| {
            let left = stock.iter().filter(|&&tile| copies(laid, tile) < copies(&stock, tile));
            left.map(|&tile| [&laid[..], &[tile]].concat())
        });
        layouts = longer.filter(|laid| last_fits(laid, columns, given)).collect();
    }
    layouts.iter().map(|laid| laid.chunks(columns).map(<[_]>::to_vec).collect()).collect()
}

#[test]
fn a_line_may_be_a_row_of_four_digit_tiles() {
    let json = |given: &[(&str, &str)], file: &str| {
        solve(given, file).solution().unwrap().json().to_string()
    };
    for (size, columns) in [("2", 2), ("3", 3), ("4", 4), ("8", 4), ("2x3", 3), ("3x4", 4)] {
        let file = generate(&PROBLEM, &[("size", size), ("edges", "nwes")], 1);
        let tiles: Vec<_> = file.lines().skip(1).map(|line| line.replace(' ', "")).collect();
        let expected = json(&[("size", size)], &tiles.join("\n"));
        for (header, between) in [("", " "), ("", ","), (size, "\t")] {
            let rows: Vec<_> = tiles.chunks(columns).map(|row| row.join(between)).collect();
            assert_eq!(json(&[], &format!("{header}\n{}", rows.join("\n"))), expected, "{rows:?}");
        }
    }
    assert!(solve(&[], "2164@ 1654 @\n4344 4471").solution().is_some());
    assert!(solve(&[], "1654@ 4344\n2164 4471").solution().is_none());
    assert!(
        error(&[], "1654 4344\n164 4471").contains(":2: `164` is not four digits; has it lost")
    );
    assert_eq!(json(&[], "1654.0,4344.0\n2164.0,4471.0"), json(&[], CLEAN));
    assert!(error(&[], "NaN 4344 1654\n2164 4471 1654\n1111 1111 1111").contains(":1: `NaN`"));
    // Large numbers that match are still edges.
    let large = CLEAN.chars().map(|c| match c {
        '\n' => "\n".to_owned(),
        digit => format!("100{digit} "),
    });
    assert!(json(&[], &large.collect::<String>()).starts_with("[[[1002,"));
}

#[test]
fn a_solution_is_drawn_and_given_clockwise() {
    let answer = solve(&[], CLEAN);
    let solution = answer.solution().unwrap();
    assert_eq!(solution.json().to_string(), "[[[2,6,4,1],[1,5,4,6]],[[4,4,4,3],[4,7,1,4]]]");
    let drawing = "\
┌───────┬───────┐
│   2   │   1   │
│ 1   6 │ 6   5 │
│   4   │   4   │
├───────┼───────┤
│   4   │   4   │
│ 3   4 │ 4   7 │
│   4   │   1   │
└───────┴───────┘";
    assert_eq!(solution.text(), drawing);
}

#[test]
fn every_form_gives_the_same_solution() {
    let forms = [
        "1 6 5 4\n4 3 4 4\n2 1 6 4\n4 4 7 1",
        "My saved-game (0x1f)\nNo. 1\n2026-12-20\n2x2\n```\n1654\n4344\n2164\n4471\n```",
        "2 2\n6 1 5 4\n3 4 4 4\n1 2 6 4\n4 4 7 1\n",
        "2X2\n6,1,5,4\n3;4;4;4\n1\t2\t6\t4\n4 4 7 1 @\n",
        "\u{feff}Puzzle 7\r\n# easy\r\n\r\n  1654 \r\n4344 # second\r\n2164\r\n4471@",
        "1E+00,6E+00,5E+00,4.0\n4 3 4 4\n2 1 6 4\n4 4 7 1",
        SAVED,
        &SAVED.replace("[org/gnome/Tetravex]\nsaved-game=", "@m(yyda(yyyyyyyy)ua(yyyyu)) "),
        &SAVED.replace("0x0", "").replace("(2,", "(byte 2,").replace("),", "),\n"),
    ];
    let cells: Vec<_> = CLEAN.matches(char::is_numeric).map(str::to_owned).collect();
    let tables = crate::tests::tables::every_table(&cells, 4);
    for form in forms.into_iter().chain(tables.iter().map(String::as_str)) {
        assert_eq!(solve(&[], form).solution(), solve(&[], CLEAN).solution(), "{form}");
    }
    let clockwise = solve(&[("edges", "NESW")], "1546\n4443\n2641\n4714\n");
    assert_eq!(clockwise.solution(), solve(&[], CLEAN).solution());
    assert!(solve(&[("size", "1x2")], "1654\n2164").is_solved());
}

#[test]
fn a_bad_file_is_refused_with_line_and_cause() {
    let cases = [
        ("", "f:1: there are no tiles"),
        ("1654\n4344\n2164\n", "f:3: 3 tiles do not make a square"),
        ("16y4\n", "f:1: `16y4` is not four digits"),
        ("1654\n43a4\n", "f:2: `43a4` is not four digits"),
        ("1654\n344\n", "f:2: `344` is not four digits; has it lost a leading zero?"),
        ("1 2 3 4\n1 2 3\n", "f:2: a tile has 4 edges, but this line has 3"),
        ("#N/A,2,3,4\n1,2,3,4\n", "f:1: `#N/A` is not a number"),
        ("1,,,1\n1,2,3,4\n", "f:1: a cell is blank"),
        ("saved-game=@m(yyda(yyyyyyyy)ua(yyyyu)) nothing", "f:1: GNOME Tetravex has saved no game"),
        (&SAVED[..100], "f:2: the saved game is cut short"),
        (&SAVED.replace("=(0x02", "=(0x03"), "f:2: the saved game has 4 tiles, and a board of 3x3"),
        ("1 2 -3 4\n", "f:1: `-3` is not a number"),
        ("2 2\n1 2 3 4\n", "f:2: the file ends after 1 of the 4 tiles of 2x2"),
        ("1 1\n1 2 3 4\n1 2 3 4\n", "f:3: the header's board has room for only 1 tiles"),
        ("65 2\n", "f:1: a board has 1 to 64 rows and columns, not 65x2"),
        (&"1111\n".repeat(5000), "f:4097: the largest board has room for only 4096 tiles"),
    ];
    for (file, message) in cases {
        assert!(error(&[], file).starts_with(message), "{}", error(&[], file));
    }
    assert_eq!(error(&[("size", "3")], CLEAN), "f:4: 4 tiles do not make a 3x3 board");
    assert!(error(&[("edges", "nnsw")], CLEAN).contains("n, e, s and w in some order"));
}

#[test]
fn counting_edges_answers_an_impossible_puzzle_without_a_search() {
    let file = generate(&PROBLEM, &[("size", "12"), ("colours", "40"), ("edges", "nwes")], 1);
    let puzzle = open(&PROBLEM, &[], &file, &[]).unwrap();
    let answer = puzzle.solve(&Scope::default());
    assert_eq!((answer.end(), answer.is_solved(), answer.nodes()), (End::Finished, false, 0));
    assert!(answer.reason().unwrap().contains("the border has room for 12"));
    assert!(puzzle.notes()[0].contains("west, north, east, south"));
    assert_eq!(puzzle.notes()[1], "the edges would add up with edges=nwes");
    let clash = solve(&[], "1654 @\n4344 @\n2164\n4471\n");
    assert!(clash.reason().unwrap().contains("row 1, column 2 does not match the one to its west"));
}

#[test]
fn the_largest_board_is_solved() {
    let file = generate(&PROBLEM, &[("size", "64"), ("colours", "1000")], 1);
    let rows = serde_json::from_value(solve(&[], &file).solution().unwrap().json().clone());
    assert!(is_solution(&rows.unwrap(), 64, &tiles_of(&file)));
}

proptest! {
    #![proptest_config(crate::tests::seeded_cases(256))]

    #[test]
    fn any_order_finds_what_brute_force_finds(
        (rows, columns) in (1..=3_usize, 1..=4_usize),
        colours in 2..=4_u32,
        fixed in prop_oneof![3 => Just(0_usize), 1 => 1..=3_usize],
        spoil: bool,
        seed: u64,
        shares in vec(0.0..1.0, 20),
    ) {
        let colours = colours + u32::from(rows * columns > 9);
        let (size, fixed) = (format!("{rows}x{columns}"), fixed.min(rows * columns).to_string());
        let given = [("size", &*size), ("colours", &colours.to_string()), ("fixed", &fixed)];
        let mut file = generate(&PROBLEM, &given, seed);
        if spoil {
            file.replace_range(4..5, "0");
        }
        let (puzzle, tiles) = (open(&PROBLEM, &[], &file, &shares).unwrap(), tiles_of(&file));
        let (expected, found) = (brute_force(columns, &tiles), listed::<Rows>(&*puzzle));
        prop_assert!(spoil || !expected.is_empty());
        prop_assert_eq!(puzzle.count(&Scope::default()).count(), Some(expected.len().to_string()));
        prop_assert_eq!(puzzle.solve(&Scope::default()).is_solved(), !expected.is_empty());
        prop_assert_eq!(BTreeSet::from_iter(found), expected);
    }

    #[test]
    fn larger_boards_are_solved_alike_in_parts(
        (rows, columns) in (3..=5_usize, 4..=6_usize),
        seed: u64,
        budget in prop_oneof![Just(u64::MAX), 0..2000_u64],
    ) {
        let file = generate(&PROBLEM, &[("size", &format!("{rows}x{columns}"))], seed);
        let rows = serde_json::from_value(solve(&[], &file).solution().unwrap().json().clone());
        prop_assert!(is_solution(&rows.unwrap(), columns, &tiles_of(&file)));
        assert_parts_agree(&*open(&PROBLEM, &[], &file, &[]).unwrap(), 3, budget);
    }

    #[test]
    fn no_file_panics(file in "(([0-9]{4}|[0-9] [0-9]|[0-9x@# ,é-]{0,9}|\\PC{0,4})( @)?\n){0,5}") {
        match open(&PROBLEM, &[], &file, &[]) {
            Ok(puzzle) => prop_assert_eq!(puzzle.solve(&Scope::default()).end(), End::Finished),
            Err(message) => prop_assert!(message.starts_with("f:"), "{message}"),
        }
    }
}
