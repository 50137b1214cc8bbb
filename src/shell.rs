//! Words in the commands that we print.

use crate::problem::{Problem, Result};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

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

/// The first words of every command that we print.
#[derive(Clone)]
pub(crate) struct Executable {
    /// As it was typed, so that commands work when they are pasted.
    pub path: PathBuf,
    /// Where it is, if it is a script of the Python package. The process is then an interpreter.
    pub script: Option<PathBuf>,
    /// The files after `--protocols`, without which it would not know the same protocols.
    pub protocols: Vec<PathBuf>,
}

impl Executable {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), script: None, protocols: Vec::new() }
    }

    /// As it is called once it is installed.
    pub fn name(&self) -> String {
        self.path.file_stem().map_or("sim".into(), |name| name.to_string_lossy().into_owned())
    }

    /// For a command that is to be pasted here.
    pub fn typed(&self) -> String {
        spell(&self.path, self.protocols.iter().map(PathBuf::as_path))
    }

    /// For a command in a result, which must not depend on where it was made.
    pub fn portable(&self) -> String {
        let names = self.protocols.iter().filter_map(|file| file.file_name()).map(Path::new);
        spell(self.name().as_ref(), names)
    }

    /// For a command that runs in another folder.
    pub fn absolute(&self) -> Result<String> {
        let program = self.script.clone().or_else(|| std::env::current_exe().ok());
        let protocols = self.protocols.iter().map(|file| absolute(file));
        let protocols = protocols.collect::<Result<Vec<_>>>()?;
        let program = absolute(program.as_ref().unwrap_or(&self.path))?;
        Ok(spell(&program, protocols.iter().map(PathBuf::as_path)))
    }
}

fn spell<'a>(program: &Path, protocols: impl Iterator<Item = &'a Path>) -> String {
    let options = protocols.map(|file| format!(" --protocols {}", quote_path(file)));
    quote(program) + &String::from_iter(options)
}

pub(crate) fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| Problem::io("locate", path, &error))
}
