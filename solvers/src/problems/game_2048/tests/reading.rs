//! Boards as people write them, and settings that say which game is meant.

use proptest::prelude::*;

use super::boards;
use crate::problems::game_2048::PROBLEM;
use crate::problems::game_2048::board::Board;
use crate::problems::game_2048::format::Setup;
use crate::tests::tables::every_table;
use crate::{Settings, Text, Weights};

fn parse(text: &str) -> Result<Setup, String> {
    Setup::parse(&Text::decode("f", text).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn every_way_to_write_a_board_gives_the_same_one() {
    let clean = Setup { board: Board::new(3, &[1, 1, 0, 0, 2, 0, 0, 0, 3]), goal: Some(6) };
    for text in [
        "2 2 0\n0 4 0\n0 0 8\ngoal: 64",
        "\u{feff}My 2048 board\r\nGOAL=64\r\n\r\n 2\t2\t.\r\n.\t4\t. # middle\r\n.\t.\t8",
        "2048\n2,2,0,,\n\"0\",\"4\",\"0\",,\n0;0;8\ngoal,64",
        "[[2, 2, 0], [0, 4, 0], [0, 0, 8]]\ngoal 64",
        "2 2 _/_ 4 _/_ _ 8\ngoal 64",
        "```\n2.0 2.0 0.0\n0 4 0\n0 0 8e0\n```\ngoal 64",
        "2 2 0 0 4 0 0 0 8\ngoal 64",
        "Goal test\nTarget: 64\n2 2 0\n0 4 0\n0 0 8",
    ] {
        assert_eq!(parse(text), Ok(clean), "{text}");
    }
}

#[test]
fn padding_around_a_board_is_no_part_of_it() {
    for (clean, padded) in [
        ("2 0/0 4", "2048,,,\n2,0,,\n,,,\n0,4,,\n,,,"),
        ("2 0/0 4", "2048\t\nMine\n\t2\t\t0\n\t\n0\t4"),
        ("2 0/0 4", "[[2, 0,],\n [0, 4,],\n]"),
        ("2 4/8 16", "2,4,\n8,16,"),
        ("2 4/8 16", "     2     4\n     8    16"),
        ("2 4 0/0 8 0/0 0 0", "Mine,,\n2,4,\n,8,\n,,\n,,"),
        ("2 4 0/0 8 0/0 0 0", "2,4\n,8\n,,"),
        ("2 4 0/0 8 0/0 0 0", "2,4,,,8,,,,"),
        ("2 4 0/0 8 0/0 0 0", "2 4 __\n__ 8 __\n__ __ __"),
    ] {
        assert_eq!(parse(padded), Ok(parse(clean).unwrap()), "{padded}");
    }
}

#[test]
fn a_table_keeps_the_blank_cells_around_tiles_in_any_corner() {
    for corner in [0, 2, 5, 8, 10] {
        let mut ranks = [0; 16];
        (1..).zip([0, 1, 4, 5]).for_each(|(rank, cell)| ranks[corner + cell] = rank);
        assert_tables_give(Board::new(4, &ranks));
    }
}

fn assert_tables_give(board: Board) {
    let cell = |tile| if tile == 0 { String::new() } else { u64::to_string(&tile) };
    let cells: Vec<_> = board.tiles().map(cell).collect();
    let (size, mut tables) = (board.size(), every_table(&cells, board.size()));
    let rows = || cells.chunks(size).map(|row| format!(" {} ", row.join(" | ")));
    tables.push(rows().collect::<Vec<_>>().join("\n"));
    let tall = |row| format!("|{0}\n|{row}|\n|{0}\n+---+\n", "  |".repeat(size));
    tables.push(rows().map(tall).collect());
    for table in tables {
        let text = format!("My board\n{table}\ngoal: 64");
        assert_eq!(parse(&text), Ok(Setup { board, goal: Some(6) }), "{text}");
    }
}

#[test]
fn mistakes_are_told_by_line_and_cause() {
    for (text, error) in [
        ("2 2\n0 3", "f:2: `3` is not a tile"),
        ("2 x\n0 0", "f:1: `x` is not a tile"),
        ("2 2 0\n0 0", "f:2: this row has 2 cells, and the first has 3"),
        ("2 2 0\n0 0 0", "f:2: the board has 2 of its 3 rows"),
        ("2 2\n0 0\n0 0", "f:3: a board 2 wide has 2 rows"),
        ("2 2 0 0 0 0", "f:1: this row has 6 cells; the limit is 5"),
        ("2,2,,\n4,4,,", "f:2: the board has 2 of its 4 rows"),
        (",2,2\n,4,4", "f:2: the board has 2 of its 3 rows"),
        ("|2|2| |\n|4|0| |", "f:2: the board has 2 of its 3 rows"),
        (",,\n2,4,\n,8,\n,,", "f:4: a board 3 wide has 3 rows"),
        ("2,x,\n4,8,\n,,", "f:1: `x` is not a tile"),
        ("    2    4\n              8   16", "f:1: spaces here may hide empty cells"),
        ("    2    4     \n    8   16     \n               ", "f:1: spaces here may hide"),
        ("2 2\n0 0\ngoal: 100", "f:3: `100` is not a tile"),
        ("", "f:1: there is no board"),
    ] {
        let found = parse(text).unwrap_err();
        assert!(found.starts_with(error), "{found}");
    }
}

#[test]
fn settings_and_bundled_weights_agree_on_which_game_is_meant() {
    let first_gene = |set, given: &[(&str, &str)]| {
        let weights = Weights::load(&PROBLEM, set, &given.iter().copied().collect());
        let settings: Settings = weights.map_err(|error| error.to_string())?.settings;
        Ok::<_, String>(PROBLEM.fitness(&settings).unwrap().genes().remove(0).name)
    };
    assert_eq!(first_gene(None, &[]).unwrap(), "alive");
    assert_eq!(first_gene(None, &[("depth", "3")]).unwrap(), "alive");
    assert_eq!(first_gene(None, &[("goal", "64")]).unwrap(), "empty");
    assert_eq!(first_gene(None, &[("game", "deterministic")]).unwrap(), "empty");
    let mixed = first_gene(None, &[("size", "3"), ("depth", "2")]).unwrap_err();
    assert!(mixed.starts_with("setting `depth`: it is for game=standard"), "{mixed}");
    let wrong_set = first_gene(Some("reference"), &[("goal", "64")]).unwrap_err();
    assert!(wrong_set.starts_with("setting `goal`: it needs game=deterministic"), "{wrong_set}");
}

proptest! {
    #![proptest_config(crate::tests::seeded_cases(512))]

    #[test]
    fn a_board_reads_back(board in (2..=5_usize).prop_flat_map(|size| boards(size, 1..=18))) {
        prop_assert_eq!(parse(&board.to_string()), Ok(Setup { board, goal: None }));
    }

    #[test]
    fn no_table_loses_a_cell(size in 2..=5_usize, ranks in prop::collection::vec(0..16_u8, 25)) {
        let ranks: Vec<_> = ranks[..size * size].iter().map(|rank| rank.saturating_sub(9)).collect();
        if ranks.iter().any(|&rank| rank > 0) {
            assert_tables_give(Board::new(size, &ranks));
        }
    }

    #[test]
    fn no_text_makes_the_reader_panic(text in "((0|2|4|3|é|goal|[./,#|\t\\[\\]-]|---|99999999999) ?\n?){0,40}") {
        prop_assert!(parse(&text).err().is_none_or(|error| error.starts_with("f:")));
    }
}
