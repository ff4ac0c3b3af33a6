//! The Colour Brick players allocate when a game starts, and never for a move.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use genitor_solvers::{Instance, Settings, Stop, find_problem, resolve_settings};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is passed on unchanged to the system's allocator.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller has met the same conditions.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller has met the same conditions.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn a_long_game_allocates_no_more_than_a_game_of_one_brick() {
    let problem = find_problem("colour-brick").unwrap();
    for (player, colours) in
        [("classic", "3"), ("chain", "3"), ("chain", "6"), ("chain", "9"), ("blueprint2", "3")]
    {
        let allocations = |bricks: &str| {
            let given =
                [("player", player), ("colours", colours), ("bricks", bricks), ("effort", "3000")];
            let settings = resolve_settings(problem, &Settings::from(given)).unwrap();
            let fitness = problem.fitness(&settings).unwrap();
            let weights: Vec<_> =
                fitness.genes().iter().map(|gene| gene.start.unwrap_or(1.0)).collect();
            let (stop, before) = (Stop::default(), ALLOCATIONS.get());
            let outcome = fitness.evaluate(&weights, Instance::seeded(1), &stop).unwrap();
            let made = ALLOCATIONS.get() - before;
            assert_eq!(outcome.steps.to_string(), bricks);
            made
        };
        // The first game makes the tables that all share.
        allocations("1");
        assert_eq!(allocations("300"), allocations("1"), "{player}, {colours} colours");
    }
}
