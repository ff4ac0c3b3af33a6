use super::drawing::TEXTS;
use super::*;
use crate::problems::colour_brick::chain;
use crate::problems::colour_brick::plain::PlainBoard;

/// The turns of a game, with the genes at their starts but for those `given`.
fn game(edition: Edition, size: Size, effort: u32, given: &[(&str, f64)], simd: Simd) -> Vec<Turn> {
    let starts = |genes: Vec<crate::Gene>, given: &[(&str, f64)]| -> Vec<_> {
        let value = |gene: &crate::Gene| given.iter().find(|g| g.0 == gene.name).map(|g| g.1);
        genes.iter().map(|gene| value(gene).or(gene.start).unwrap()).collect()
    };
    let stand_in = Chain::new(&starts(chain::genes(), &[]), size, effort, simd);
    let drawing = Drawing::of(edition, size.colours, simd).unwrap();
    let mut player =
        Blueprint::new(&starts(edition.genes(), given), size, effort, drawing, stand_in, simd);
    let turns: Vec<_> = size.deal(1).map_while(|brick| player.play(brick)).collect();
    let mut board = PlainBoard::default();
    for (brick, turn) in size.deal(1).zip(&turns) {
        assert_eq!(board.play(brick, turn.at), Some(turn.points.into()));
    }
    assert_eq!(turns.len(), size.bricks as usize);
    turns
}

fn points(turns: &[Turn]) -> u32 {
    turns.iter().map(|turn| turn.points).sum()
}

fn widest() -> Simd {
    Simd::available().last().unwrap()
}

#[test]
fn each_drawing_scores_what_it_says() {
    for text in TEXTS.as_flattened() {
        let claim = format!("It scores {}.", Design::parse(text, 4).unwrap().lit.settle());
        assert!(text.lines().next().unwrap().ends_with(&claim), "{claim}");
    }
}

/// Stored jobs rely on these games.
#[test]
fn every_instruction_set_plays_the_known_game() {
    for (edition, colours, known) in [
        (Edition::First, 3, 2_653_982),
        (Edition::First, 4, 1_249_219),
        (Edition::Second, 3, 4_042_688),
        (Edition::Second, 4, 1_407_210),
    ] {
        for simd in Simd::available() {
            let turns = game(edition, Size { bricks: 900, colours }, 1000, &[], simd);
            assert_eq!(points(&turns), known, "{colours} colours, {simd:?}");
        }
    }
}

#[test]
fn each_stale_cycle_is_fired_by_the_chain_player() {
    // No move is ever good enough for the builder, so only the stand-in can fire.
    let given = [("greed", 9.0), ("stale_bricks", 120.0), ("least_bricks", 20.0)];
    let turns = game(Edition::First, Size { bricks: 700, colours: 3 }, 0, &given, widest());
    let firings = turns.iter().filter(|turn| turn.points > 5000).count();
    assert!((4..10).contains(&firings), "{firings}");
}

#[test]
fn a_game_too_short_for_a_cycle_is_the_chain_players() {
    let size = Size { bricks: 60, colours: 4 };
    let building =
        game(Edition::First, size, 0, &[("least_bricks", 0.0), ("last_bricks", 0.0)], widest());
    assert!(points(&game(Edition::First, size, 0, &[], widest())) > 5 * points(&building));
}
