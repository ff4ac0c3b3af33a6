//! From a join file to a way in.

use std::path::Path;

use genitor_datasets::{InputError, JoinFile};
use genitor_proto::{Access, Token};

/// Reads and checks a join file.
#[doc(hidden)]
pub fn read_join_file(path: &Path) -> Result<Access, InputError> {
    JoinFile::read(path, |file| {
        let token = file.token.map(Token::new);
        let access = Access::new(&file.url, token.as_ref(), file.certificate.as_deref());
        access.map_err(|error| (error.key, error.to_string()))
    })
}
