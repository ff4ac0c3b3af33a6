//! Talking to a coordinator, wherever it is.
//!
//! Only one process can open a store. So a command that is given a store either talks to the
//! process that has it open, or opens it and serves it to itself: it is a gRPC client either way.

mod arrays;
mod calls;
mod holder;
mod local;
mod place;
mod remote;
mod seat;
mod upload;

pub(crate) use self::calls::{Client, Unreachable};
pub(crate) use self::holder::{Announcement, claim_store, save_join_file};
pub(crate) use self::local::Local;
pub(crate) use self::place::{Host, Place};
pub(crate) use self::remote::Remote;
pub(crate) use self::seat::{Seat, at_store};
