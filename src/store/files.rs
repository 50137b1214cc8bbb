//! The names of a folder's journals, and what is done to any file.

use crate::problem::{Problem, Result};
use same_file::Handle;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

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

pub(super) fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok())
}

/// The first of `stem`, `stem-2`, `stem-3`, … that is free with this `ending`.
pub(super) fn free_path(folder: &Path, stem: &str, ending: &str) -> PathBuf {
    let stems = [stem.into()].into_iter().chain((2u64..).map(|number| format!("{stem}-{number}")));
    let mut paths = stems.map(|stem: String| folder.join(stem + ending));
    paths.find(|path| path.symlink_metadata().is_err()).expect("a folder has not that many files")
}

/// Has `write` fill a file that must be new. If that fails, the file is removed again.
pub(super) fn create_whole(
    path: &Path,
    write: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    let file = File::create_new(path)?;
    let written = write(&file);
    // Windows does not remove a file that is open.
    drop(file);
    written.inspect_err(|_| _ = fs::remove_file(path))
}

/// Writes new files with the folders that they need, or else nothing.
pub(crate) fn create_all(files: &[(PathBuf, &str)]) -> Result<()> {
    let mut created = Vec::new();
    let written = files.iter().try_for_each(|(path, text)| {
        let folders = path.ancestors().skip(1).filter(|folder| *folder != Path::new(""));
        let missing = Vec::from_iter(folders.take_while(|folder| !folder.exists()));
        created.extend(missing.iter().rev().map(|&folder| (folder, false)));
        let result = missing
            .first()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| create_whole(path, |mut file| file.write_all(text.as_bytes())));
        result
            .map(|()| created.push((path, true)))
            .map_err(|error| Problem::io("write", path, &error))
    });
    written.inspect_err(|_| {
        for &(path, is_file) in created.iter().rev() {
            _ = if is_file { fs::remove_file(path) } else { fs::remove_dir(path) };
        }
    })
}
