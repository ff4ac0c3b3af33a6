//! The check on every HTTP request.

use axum::extract::{ConnectInfo, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use genitor_proto::is_loopback;

use crate::port::Peer;
use crate::secrets::Tokens;
use crate::security::{Denial, Role, Security};

pub(super) async fn check(
    State(security): State<Security>,
    ConnectInfo(peer): ConnectInfo<Peer>,
    request: Request,
    next: Next,
) -> Response {
    // Any web page can point its own name at 127.0.0.1 and so read a port that asks for no token.
    // Its requests still carry that name.
    if matches!(security, Security::Open) && !names_loopback(request.headers()) {
        return (StatusCode::FORBIDDEN, "the Host header must name this machine's loopback\n")
            .into_response();
    }
    match security.check(Role::Reader, peer.encrypted, token(request.headers()).as_deref()) {
        Ok(()) => next.run(request).await,
        // No challenge here, or a browser would send the token in plain text.
        Err(Denial::PlainText) => {
            (StatusCode::BAD_REQUEST, "this port requires TLS: use https\n").into_response()
        }
        Err(denial) => {
            let challenge = [(header::WWW_AUTHENTICATE, "Basic realm=\"genitor\"")];
            let cause =
                if denial == Denial::NoToken { "none was sent" } else { "the token is wrong" };
            let help =
                format!("the password is in the store's {}, with any user name", Tokens::READER);
            let text = format!("this port requires a token, and {cause}; {help}\n");
            (StatusCode::UNAUTHORIZED, challenge, text).into_response()
        }
    }
}

fn names_loopback(headers: &HeaderMap) -> bool {
    let host = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    host.is_some_and(|host| is_loopback(host.host()))
}

/// A bearer token, as monitors send it, or the password that a browser asked for.
fn token(headers: &HeaderMap) -> Option<String> {
    match headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')? {
        (scheme, token) if scheme.eq_ignore_ascii_case("bearer") => Some(token.to_owned()),
        (_, encoded) => {
            let pair = String::from_utf8(BASE64_STANDARD.decode(encoded).ok()?).ok()?;
            Some(pair.split_once(':')?.1.to_owned())
        }
    }
}
