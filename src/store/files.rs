//! The names of a folder's journals, and two things that are asked of any file.

use crate::problem::{Problem, Result};
use same_file::Handle;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

/// The trials behind the folder's results.
pub(crate) const FINISHED: &str = "trials.journal";
/// The trials of a run that is going on or was interrupted. Earlier results stay whole beside it.
pub(crate) const UNFINISHED: &str = "unfinished.journal";
/// How the name of a journal starts that had to make way for another run.
pub(crate) const SET_ASIDE: &str = "abandoned";

/// Whether `path` leads to this open file. If the system cannot tell, it is taken to.
pub(super) fn is_at(file: &File, path: &Path) -> bool {
    match (file.try_clone().and_then(Handle::from_file), Handle::from_path(path)) {
        (Ok(held), Ok(named)) => held == named,
        _ => path.exists(),
    }
}

/// A file that is gone already is no error.
pub(super) fn remove_file(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(Problem::io("remove", path, &error))
        }
        _ => Ok(()),
    }
}
