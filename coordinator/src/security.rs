//! Who may call: the check that every request passes.

use crate::certificate::Identity;
use crate::secrets::Tokens;

/// What a port demands.
#[derive(Clone, Debug)]
pub enum Security {
    /// Nothing. For loopback only.
    Open,
    /// A token in plain text, which keeps out the machine's other users. For loopback only.
    Token(Tokens),
    /// TLS and a token.
    Tls(Tokens, Identity),
}

/// What a request wants to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Worker,
    Client,
    Reader,
}

/// Why a request is turned away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Denial {
    #[error("this coordinator requires TLS, and the connection is plain text; use its join file")]
    PlainText,
    #[error("this coordinator requires a token, and none was sent; use its join file")]
    NoToken,
    #[error("the token is wrong; use this coordinator's current join file")]
    WrongToken,
    #[error("a worker's token cannot see or change jobs; use the client join file")]
    WorkerOnly,
    #[error("the read-only token is for the dashboard and the metrics; use a join file")]
    ReaderOnly,
}

impl Security {
    pub(crate) fn check(
        &self,
        role: Role,
        encrypted: bool,
        token: Option<&str>,
    ) -> Result<(), Denial> {
        let tokens = match self {
            Self::Open => return Ok(()),
            Self::Tls(..) if !encrypted => return Err(Denial::PlainText),
            Self::Token(tokens) | Self::Tls(tokens, _) => tokens,
        };
        let token = token.filter(|token| !token.is_empty()).ok_or(Denial::NoToken)?;
        match [&tokens.client, &tokens.worker, &tokens.reader].map(|known| known.matches(token)) {
            [true, ..] => Ok(()),
            [_, true, _] if role == Role::Worker => Ok(()),
            [_, _, true] if role == Role::Reader => Ok(()),
            [_, true, _] => Err(Denial::WorkerOnly),
            [_, _, true] => Err(Denial::ReaderOnly),
            _ => Err(Denial::WrongToken),
        }
    }
}
