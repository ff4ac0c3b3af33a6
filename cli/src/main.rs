//! The `genitor` command.

fn main() {}
