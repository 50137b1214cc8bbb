//! Words in the commands that we print.

use std::ffi::OsStr;
use std::path::Path;

/// A word that a POSIX shell passes on as it is.
pub(crate) fn quote(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "_-+./:,@=".contains(letter));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// A path that is also not taken for an option.
pub(crate) fn quote_path(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    if path.to_string_lossy().starts_with('-') {
        quote(Path::new(".").join(path))
    } else {
        quote(path)
    }
}

/// A program as it is called once it is installed.
pub(crate) fn program_name(program: &Path) -> String {
    program.file_stem().map_or("sim".into(), |name| name.to_string_lossy().into_owned())
}
