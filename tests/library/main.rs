//! The crate as other programs use it.

mod first_release;
mod revisions;
mod simulate;
