//! Words in the commands that we print.

use std::ffi::OsStr;
use std::path::Path;

/// A word that a POSIX shell passes on as it is, written with nothing that a terminal would obey.
pub(crate) fn quote(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref();
    let Some(text) = word.to_str().filter(|text| !text.contains(char::is_control)) else {
        return spell_in_octal(word.as_encoded_bytes());
    };
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+./:,@=".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// Not every `sh` knows `$'…'`, but all have `printf`.
fn spell_in_octal(word: &[u8]) -> String {
    // A substitution drops the line ends that come last, so those must stand as they are.
    let line_ends = word.iter().rev().take_while(|&&byte| byte == b'\n').count();
    let spell = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"_+./:,@= []".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("\\{byte:03o}")
        }
    };
    let spelled: String = word[..word.len() - line_ends].iter().map(spell).collect();
    format!("\"$(printf '{spelled}'){}\"", "\n".repeat(line_ends))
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
