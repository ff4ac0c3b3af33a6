//! The blueprint player's genes. A board counts as full when the whole drawing stands.

use super::Edition;
use crate::problems::colour_brick::weights::weights;

/// How many of the last genes the first edition lacks. Their weights are then 0.
const ADDED: usize = 4;

impl Edition {
    pub(in crate::problems::colour_brick) fn genes(self) -> Vec<crate::Gene> {
        let mut genes = genes();
        genes.truncate(genes.len() - if self == Self::First { ADDED } else { 0 });
        genes
    }
}

weights! {
    /// a column's wait in the open, in thirds of that for one particular brick
    wait: (2.0 +- 6.0),
    /// that wait, times the column's lag
    wait_lagging: (-11.0 +- 10.0),
    /// that wait, times the column's stall
    wait_stalled: (-5.0 +- 8.0),
    /// a column's wait between finished neighbours
    walled_wait: (-0.5 +- 5.0),
    /// that wait, times the column's lag
    walled_wait_lagging: (-11.0 +- 10.0),
    /// cells of the drawing that are missing
    missing: (2.0 => 0.0 +- 10.0),
    /// such cells, times their column's lag
    missing_lagging: (-8.0 => -3.0 +- 12.0),
    /// such cells, times their column's stall
    missing_stalled: (-3.0 +- 6.0),
    /// the bricks that each column lacks
    missing_bricks: (-7.0 +- 8.0),
    /// unfinished columns
    unfinished: (0.0 +- 12.0),

    /// unfinished columns with rubble on them
    covered: (5.0 => 2.0 +- 10.0),
    /// such columns, times their lag
    covered_lagging: (-5.0 +- 12.0),
    /// cells of rubble on unfinished columns
    rubble: (-8.0 => -5.0 +- 7.0),
    /// such cells, times their column's lag
    rubble_lagging: (-5.0 => -2.0 +- 7.0),
    /// such cells, times their column's stall
    rubble_stalled: (-3.0 +- 6.0),
    /// cells of rubble on finished columns
    rubble_finished: (-6.5 +- 6.0),
    /// columns with three or more cells of rubble
    rubble_three: (3.0 +- 8.0),
    /// columns with four or more
    rubble_four: (-2.5 +- 8.0),
    /// rubble beside a built cell or a wall
    leaning: (-2.0 +- 4.0),
    /// columns whose second cell of rubble is the colour that they need
    next_right: (3.0 +- 6.0),
    /// columns whose lowest rubble is the colour of the built cell under it
    rooted: (-3.0 +- 6.0),

    /// equal rubble side by side
    level_pairs: (2.0 +- 4.0),
    /// equal rubble corner to corner
    diagonal_pairs: (1.0 +- 4.0),
    /// sides on which a column's lowest rubble is in such a pair
    lowest_pairs: (1.0 +- 3.0),
    /// equal rubble one above the other
    vertical_pairs: (1.5 +- 5.0),
    /// such pairs on top of a column
    exposed_pairs: (3.0 +- 6.0),
    /// such pairs that are all of a column's rubble
    lone_pairs: (5.0 +- 8.0),
    /// triples of rubble that one fall of a cell would straighten
    bent_triples: (1.0 +- 4.0),
    /// tops of columns where some colour makes a run of rubble
    triggers: (3.0 +- 4.0),
    /// such places one or two rows higher
    lifted_triggers: (2.0 +- 4.0),
    /// colours that have such a place
    trigger_colours: (3.0 +- 5.0),

    /// differences in height between neighbouring columns
    bumps: (-0.4 +- 1.5),
    /// such differences between their built parts
    built_bumps: (-0.3 +- 2.0),
    /// unfinished columns whose rubble leaves no room for a brick
    shut: (-120.0 +- 120.0),
    /// the squared number of columns that take no brick
    closed_columns: (-1.0 +- 3.0),
    /// the squared number of bricks by which the room left is short of 8
    cramp: (-1.0 +- 3.0),

    /// the work short of the most, in cells, at which a column's lag is a quarter
    lag_span: (7.0 in 1.0..40.0),
    /// how much of a column's work is its wait between neighbours, not its missing cells
    lag_wait: (0.5 +- 0.8),
    /// the work that each cell of rubble adds
    lag_rubble: (0.4 +- 1.0),
    /// the work that a column at a wall has more
    lag_wall: (-0.5 +- 4.0),
    /// the waits for one particular brick that a lagging column may see without progress before it stalls
    calm: (2.0 +- 3.0),

    /// the share of the drawing's points that a move must score to be fired
    greed: (0.85 +- 0.2),
    /// the bricks in a cycle that halve that share
    patience: (1500.0 in 100.0..20000.0),
    /// the bricks at the beginning of a cycle for which the view may change
    open_bricks: (fixed 12.0 +- 12.0),
    /// the bricks in a cycle after which the chain player fires what it can
    stale_bricks: (fixed 600.0 in 100.0..3000.0),
    /// the bricks that must be left to begin a cycle
    least_bricks: (fixed 100.0 in 20.0..1000.0),
    /// the bricks left at which the chain player takes over a cycle
    last_bricks: (fixed 10.0 in 1.0..100.0),

    /// what the lookahead counts a firing as, beyond the best move
    prize: (fixed 100.0 in 10.0..1000.0),
    /// how far behind the best a move may be and still be looked into
    margin: (fixed 10.0 in 1.0..100.0),
    /// sampled bricks at which a move's future counts as much as its present
    doubt: (fixed 1.0 in 0.1..30.0),

    /// cells of rubble above row 15
    high_rubble: (-1.0 +- 5.0),
    /// for each column with rubble, the cells that it lacks of its more built neighbour
    covered_cliffs: (-0.3 +- 1.5),
    /// the work that a column has more for each row by which it is drawn lower than 15
    lag_short: (0.4 +- 1.0),
    /// the work that the trigger's column has more
    lag_trigger: (0.0 +- 5.0),
}
