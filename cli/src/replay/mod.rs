//! Showing a game's frames: `drawing` makes text of one, `terminal` animates those, and `html`
//! puts them all in a page. None of them knows a game.

mod drawing;
pub(crate) mod html;
pub(crate) mod terminal;

/// What is being played.
#[derive(Debug)]
pub(crate) struct Billing {
    pub(crate) problem: String,
    /// The settings, the weights and the game, by name.
    pub(crate) facts: Vec<(String, String)>,
}

/// Whether black shows better than white on a colour.
fn is_light([red, green, blue]: [u8; 3]) -> bool {
    3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) > 1400
}
