use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::problems::colour_brick::blueprint::genes::genes;
use crate::problems::colour_brick::blueprint::prices::Lags;
use crate::problems::colour_brick::blueprint::{Design, Edition};
use crate::problems::colour_brick::board::Board;
use crate::problems::colour_brick::plain::PlainBoard;
use crate::problems::colour_brick::simd::Simd;

fn plain_value(board: &PlainBoard, drawn: &PlainBoard, drawing: &Drawing, prices: &Prices) -> u32 {
    let (w, mut value) = (&prices.weights, 0u32);
    let mut add =
        |price: u32, count: usize| value = value.wrapping_add(price.wrapping_mul(count as u32));
    let heights = board.columns.each_ref().map(Vec::len);
    let built: [usize; WIDTH] = std::array::from_fn(|x| {
        let cells =
            board.columns[x].iter().zip(&drawn.columns[x]).take(drawing.heights[x] as usize);
        cells.take_while(|(a, b)| a == b).count()
    });
    // Built cells get a colour that matches no rubble.
    let mut rubble = board.clone();
    (0..WIDTH).for_each(|x| rubble.columns[x][..built[x]].fill(9));

    for (x, prices) in prices.columns.iter().enumerate() {
        let (cells, missing) =
            (&board.columns[x][built[x]..], drawing.heights[x] as usize - built[x]);
        let waits = drawing.waits.of(x, built[x] as u32, Board::from(board).0[x]);
        let in_the_way = if missing > 0 { cells.len() } else { 0 };
        add(prices.waits[0], waits[0] as usize);
        add(prices.waits[1], waits[1] as usize);
        add(prices.missing, missing);
        add(prices.covered, in_the_way.min(1));
        add(prices.rubble, in_the_way);
        let beside = built[x.saturating_sub(1)..WIDTH.min(x + 2)].iter().max().unwrap();
        add(price(w.covered_cliffs), cells.len().min(1) * (beside - built[x]).min(missing));
        add(price(w.high_rubble), heights[x].saturating_sub(built[x].max(15)));
        add(price(w.missing_bricks), missing.div_ceil(3));
        add(price(w.rubble_finished), cells.len() - in_the_way);
        for (weight, holds) in [
            (w.unfinished, missing > 0),
            (w.rubble_three, cells.len() >= 3),
            (w.rubble_four, cells.len() >= 4),
            (w.shut, in_the_way > 0 && heights[x] > 17),
            (w.next_right, in_the_way > 1 && cells[1] == drawn.columns[x][built[x]]),
            (w.rooted, built[x] > 0 && cells.first() == Some(&board.columns[x][built[x] - 1])),
            (w.exposed_pairs, matches!(cells, [.., a, b] if a == b)),
            (w.lone_pairs, matches!(cells, [a, b] if a == b)),
        ] {
            add(price(weight), holds.into());
        }
    }
    for (x, y, colour) in rubble.cells().filter(|cell| cell.2 != 9) {
        let same = |dx, dy| usize::from(rubble.at(x + dx, y + dy) == Some(colour));
        let side = |dx| same(dx, -1) | same(dx, 0) | same(dx, 1);
        let leans = x == 0 || x == 9 || [-1, 1].iter().any(|dx| rubble.at(x + dx, y) == Some(9));
        add(price(w.leaning), leans.into());
        add(price(w.level_pairs), same(1, 0));
        add(price(w.vertical_pairs), same(0, 1));
        add(price(w.diagonal_pairs), same(1, 1) + same(1, -1));
        add(
            price(w.lowest_pairs),
            usize::from(y as usize == built[x as usize]) * (side(-1) + side(1)),
        );
        add(
            price(w.bent_triples),
            same(1, 0) * ((same(2, 1) | same(2, -1)) + (same(-1, 1) | same(-1, -1))),
        );
    }
    for colour in 1..=drawing.colours {
        let places = |lifts: &[usize]| {
            let open = (0..WIDTH).filter(|&x| heights[x] <= 17);
            let places = open.flat_map(|x| lifts.iter().map(move |lift| (x, heights[x] + lift)));
            places.filter(|&place| rubble.completes(place, colour)).count()
        };
        add(price(w.triggers), places(&[0]));
        add(price(w.lifted_triggers), places(&[1, 2]));
        add(price(w.trigger_colours), places(&[0, 1, 2]).min(1));
    }
    let bumps = |heights: [usize; WIDTH]| heights.windows(2).map(|h| h[0].abs_diff(h[1])).sum();
    add(price(w.bumps), bumps(heights));
    add(price(w.built_bumps), bumps(built));
    add(price(w.closed_columns), heights.iter().filter(|&&height| height > 17).count().pow(2));
    add(price(w.cramp), 8usize.saturating_sub(heights.iter().map(|h| (20 - h) / 3).sum()).pow(2));
    value
}

/// A number of colours, and boards that follow its drawing part of the way.
fn boards() -> impl Strategy<Value = (u8, Vec<PlainBoard>)> {
    (3..=4u8).prop_flat_map(|colours| {
        let columns = proptest::array::uniform((0..=HEIGHT, vec(1..=colours, 0..8)));
        let board = columns.prop_map(move |columns: [_; WIDTH]| {
            let mut board = Design::of(Edition::Second, colours).unwrap().lit;
            for (column, (kept, rubble)) in board.columns.iter_mut().zip(columns) {
                column.truncate(kept);
                column.extend(rubble);
                column.truncate(HEIGHT);
            }
            board
        });
        (Just(colours), vec(board, 1..24))
    })
}

proptest! {
    #![proptest_config(crate::tests::seeded_cases(48))]

    #[test]
    fn values_agree_with_the_plain_board(
        (colours, boards) in boards(),
        genes in vec(-9f32..9.0, genes().len()),
    ) {
        let drawing = &*Drawing::of(Edition::Second, colours, Simd::Portable).unwrap();
        let weights = Weights::new(&genes, 0.5);
        let prices = &Lags::default().prices(&weights, drawing, &Board::from(&boards[0]));
        let drawn = Design::of(Edition::Second, colours).unwrap().lit;
        let expected: Vec<_> = boards.iter().map(|board| plain_value(board, &drawn, drawing, prices)).collect();
        for simd in Simd::available() {
            let (batch, values) = (&Batch::of(&boards, colours, simd), &mut [0; _]);
            batch.engine().run(Value { batch, drawing, prices, values });
            prop_assert_eq!(&values[..boards.len()], &expected, "{:?}", simd);
        }
    }
}
