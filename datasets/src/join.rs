//! The join file: all that a worker or client needs to reach one coordinator.

use std::path::Path;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::{InputError, Text, TomlFile, save_private};

/// How one that a coordinator writes begins and ends.
const OPENING: &str = "# Pass this to `genitor --join`, and keep it secret.";
const ENDING: &str = "-----\n\"\"\"";

/// The contents of a join file. Its `Debug` form leaves the token out.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JoinFile {
    format: u32,
    /// The coordinator's address.
    pub url: String,
    /// The secret that says what its holder may do.
    pub token: Option<String>,
    /// The coordinator's certificate, or that of its issuer, in PEM.
    pub certificate: Option<String>,
}

impl JoinFile {
    /// The version of the format that this release writes, and the newest that it reads.
    pub const FORMAT: u32 = 1;
    /// The largest join file that is read, in bytes.
    pub const SIZE_LIMIT: usize = 256 << 10;

    /// A join file with these parts.
    pub fn new(url: String, token: Option<String>, certificate: Option<String>) -> Self {
        Self { format: Self::FORMAT, url, token, certificate }
    }

    /// Reads a join file and hands it to `accept`, which may refuse it with a key and a cause.
    pub fn read<T>(
        path: &Path,
        accept: impl FnOnce(Self) -> Result<T, (&'static str, String)>,
    ) -> Result<T, InputError> {
        let text = Text::read(path, Self::SIZE_LIMIT)?.without_title(TomlFile::is_key_of::<Self>);
        let file = TomlFile::parse(&text, Self::FORMAT, &[])?;
        accept(file.read()?).map_err(|(key, cause)| file.error(&[key], cause))
    }

    /// Whether the file at `path` is just the first part of what a coordinator writes, as it is
    /// while it is being copied. A pipe is not read.
    pub fn is_unfinished(path: &Path) -> bool {
        let is_file = path != Path::new("-") && path.is_file();
        let Some(Ok(text)) = is_file.then(|| Text::read(path, Self::SIZE_LIMIT)) else {
            return false;
        };
        let text = text.content().trim_end();
        OPENING.starts_with(text) || (text.starts_with(OPENING) && !text.ends_with(ENDING))
    }

    /// Writes it so that only its owner can read it.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let toml = toml::to_string(self).map_err(io::Error::other)?;
        save_private(path, format!("{OPENING}\n{toml}").as_bytes())
    }
}

impl fmt::Debug for JoinFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinFile").field("url", &self.url).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn read(content: &str) -> Result<JoinFile, InputError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        JoinFile::read(file.path(), Ok)
    }

    #[test]
    fn keys_may_be_in_any_case_and_a_wrong_one_gets_a_suggestion() {
        assert_eq!(read("FORMAT = 1\r\nUrl = 'x'").unwrap().url, "x");
        let error = read("format = 1\nurl = 'x'\ntokn = 'secret'").unwrap_err().to_string();
        assert!(error.ends_with(":3: unknown key `tokn`; did you mean `token`?"), "{error}");
        assert!(read("url = 'x'\nURL = 'y'").unwrap_err().to_string().contains("given twice"));
    }

    #[test]
    fn a_newer_format_is_refused_before_its_keys_are_read() {
        let error = read("novelty = 1\nformat = 2").unwrap_err().to_string();
        assert!(error.contains(":2: this is format 2"), "{error}");
    }

    #[test]
    fn every_first_part_of_a_saved_file_is_unfinished_and_no_other_file_is() {
        let folder = tempfile::tempdir().unwrap();
        let (path, pem) = (folder.path().join("a.join"), "-----BEGIN-----\nAA\n-----END-----\n");
        JoinFile::new("https://a:1".into(), Some("b".into()), Some(pem.into()))
            .save(&path)
            .unwrap();
        let whole = std::fs::read_to_string(&path).unwrap();
        let is_unfinished = |content: &str| {
            std::fs::write(&path, content).unwrap();
            JoinFile::is_unfinished(&path)
        };
        assert!((0..whole.trim_end().len()).all(|length| is_unfinished(&whole[..length])));
        for other in [&whole, &whole.replace('\n', "\r\n"), &whole.replace("url", "x"), "url ="] {
            assert!(!is_unfinished(other), "{other}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_file_names_a_line_and_never_shows_the_token(place in 0..31usize, junk in "[ -~\n]{0,4}") {
            let mut content = "format = 1\nurl = 'x'\ntoken = 'hunter2'\n".to_owned();
            content.insert_str(place, &junk);
            if let Err(error) = read(&content) {
                prop_assert!(error.line().is_some() && !error.to_string().contains("hunter2"));
            }
        }
    }
}
