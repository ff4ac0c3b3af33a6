//! The end of a stream, for quoting.

/// How much is kept.
const BYTES: usize = 1600;

#[derive(Debug, Default)]
pub(crate) struct Tail(Vec<u8>);

impl Tail {
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.0.extend(&bytes[bytes.len().saturating_sub(BYTES)..]);
        self.0.drain(..self.0.len().saturating_sub(BYTES));
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.0).trim().to_owned()
    }

    /// `cause`, followed by what the program's standard `stream` ends with, if anything.
    pub(crate) fn quoted_after(&self, cause: String, stream: &str) -> String {
        match self.text() {
            text if text.is_empty() => cause,
            text => format!("{cause}\nIts standard {stream} ends:\n{text}"),
        }
    }
}
