//! `--protocols FILE`, which only the `sim` of the Python package takes.
//!
//! The files must be loaded before there is a simulator, so the option is taken out of the words
//! before the parser sees them. It may therefore stand before or after any command.

use crate::problem::{Problem, Result};
use std::ffi::OsString;
use std::path::PathBuf;

const OPTION: &str = "--protocols";

/// For the help, and for the error if no file follows.
pub(super) fn argument() -> clap::Arg {
    clap::Arg::new("protocols")
        .long("protocols")
        .value_name("FILE.py")
        .value_hint(clap::ValueHint::FilePath)
        .global(true)
        .help("Let scenarios name the protocols of this Python file")
}

/// The files, and the other words.
pub(super) fn split(words: &[OsString]) -> (Vec<PathBuf>, Vec<OsString>) {
    let (mut files, mut others) = (Vec::new(), Vec::new());
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let joined = word.to_str().and_then(|word| word.strip_prefix(OPTION)?.strip_prefix('='));
        match joined {
            Some(file) => files.push(file.into()),
            None if word == OPTION && words.len() > 0 => files.extend(words.next().map(Into::into)),
            None if word == "--" => others.extend([word].into_iter().chain(&mut words).cloned()),
            None => others.push(word.clone()),
        }
    }
    (files, others)
}

/// Fails if the option is still among the words.
pub(super) fn refuse(words: &[OsString]) -> Result<()> {
    if split(words).0.is_empty() {
        return Ok(());
    }
    Err(Problem::new("this `sim` was built without Python, and cannot take --protocols")
        .remedy("use the `sim` that `pip install` of rumorsim gives"))
}
