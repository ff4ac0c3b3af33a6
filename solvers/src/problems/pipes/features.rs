//! The genes that order the two searches.
//!
//! Both goals have all the genes, so that any weights file suits any puzzle. A job trains only
//! those of its own goal.

use crate::Gene;

/// What a board is to become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Path,
    Network,
}

/// Each gene's goal, name, textbook value and meaning.
const GENES: [(Goal, &str, f64, &str); 13] = [
    (Goal::Path, "toward", 1.0, "direction: rows and columns gained on the target"),
    (Goal::Path, "shortcut", 0.0, "direction: steps gained, if cells could be used twice"),
    (Goal::Path, "straight", 0.0, "direction: it is the one the path came in"),
    (Goal::Path, "exits", 0.0, "direction: ways on from the next cell"),
    (Goal::Path, "crowding", 0.0, "direction: used cells beside the next cell"),
    (Goal::Path, "blocked", 0.0, "direction: the shortest way on soon runs into the path"),
    (Goal::Path, "tangled", 0.0, "direction: the shortest way on soon runs into itself"),
    (Goal::Path, "clicks", 0.0, "direction: clicks that this pipe needs for it"),
    (Goal::Network, "cell_options", -1.0, "cell: ways that it may still be turned"),
    (Goal::Network, "cell_settled", 0.0, "cell: settled cells beside it"),
    (Goal::Network, "cell_distance", 0.0, "cell: distance from the last guess, in board widths"),
    (Goal::Network, "turn_settles", 0.0, "turn: square root of the cells that it settles"),
    (Goal::Network, "turn_clicks", 0.0, "turn: clicks that it needs"),
];

pub(super) fn genes(goal: Goal) -> Vec<Gene> {
    let gene = |(owner, name, textbook, help)| {
        let gene = Gene::new(name, -4.0, 4.0).help(help);
        if owner == goal { gene.starting_at(textbook) } else { gene.fixed_at(textbook) }
    };
    GENES.map(gene).into()
}

/// The weights of a path's directions. The highest sum goes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct PathOrder {
    pub(super) toward: f64,
    pub(super) shortcut: f64,
    pub(super) straight: f64,
    pub(super) exits: f64,
    pub(super) crowding: f64,
    pub(super) blocked: f64,
    pub(super) tangled: f64,
    pub(super) clicks: f64,
}

/// The weights of a network's cells, and of a cell's turns. The highest sum goes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct NetworkOrder {
    pub(super) cell_options: f64,
    pub(super) cell_settled: f64,
    pub(super) cell_distance: f64,
    pub(super) turn_settles: f64,
    pub(super) turn_clicks: f64,
}

/// Takes one weight for each of the [`genes`], in their order.
pub(super) fn orders(weights: &[f64]) -> (PathOrder, NetworkOrder) {
    let mut weights = weights.iter().copied();
    let mut next = || weights.next().unwrap_or_default();
    let path = PathOrder {
        toward: next(),
        shortcut: next(),
        straight: next(),
        exits: next(),
        crowding: next(),
        blocked: next(),
        tangled: next(),
        clicks: next(),
    };
    let network = NetworkOrder {
        cell_options: next(),
        cell_settled: next(),
        cell_distance: next(),
        turn_settles: next(),
        turn_clicks: next(),
    };
    (path, network)
}
