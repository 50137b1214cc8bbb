//! One trial in detail: its story, `calls.csv`, and its pictures.

mod events;
mod exception;
mod nodes;
#[cfg(feature = "charts")]
pub(crate) mod pictures;
mod story;
mod trial;

pub(crate) use exception::of_exception;
pub(crate) use story::Story;
pub(crate) use trial::{Replay, Room};
