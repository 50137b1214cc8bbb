//! Reading a text file whole.

use super::encoding::{Evidence, Reader, not_text};
use crate::problem::{Problem, Result};
use crate::spelling::nearest;
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A file's text, with `\n` for every kind of line end.
#[derive(Clone)]
pub(crate) struct Text {
    pub name: String,
    pub content: String,
}

impl Text {
    pub fn read(path: &Path, max_megabytes: u64) -> Result<Self> {
        let limit = max_megabytes << 20;
        let mut bytes = Vec::new();
        let name = path.display().to_string();
        match std::fs::File::open(path)
            .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        {
            Err(error) => Err(unreadable(path, &error)),
            Ok(length) => {
                Self::check_size(&name, length as u64, max_megabytes)?;
                Self::decode(name, &bytes)
            }
        }
    }

    pub fn check_size(name: &str, bytes: u64, max_megabytes: u64) -> Result<()> {
        if bytes <= max_megabytes << 20 {
            return Ok(());
        }
        Err(Problem::new(format!("{name} is larger than the limit of {max_megabytes} MB"))
            .remedy("check that it is the right file, or use a part of it"))
    }

    pub fn decode(name: String, bytes: &[u8]) -> Result<Self> {
        let mut evidence = Evidence::new();
        evidence.add(bytes);
        let content = Reader::new(evidence.encoding()).decode(bytes, true);
        if content.contains('\0') {
            return Err(not_text(&name));
        }
        // DOS ended files with a control letter.
        let content = content.trim_end_matches('\u{1a}').into();
        Ok(Self { name, content })
    }

    pub fn mark(&self, problem: Problem, span: Range<usize>) -> Problem {
        problem.at(&self.name, &self.content, span)
    }

    /// Where a slice of `content` lies in it.
    pub fn span_of(&self, part: &str) -> Range<usize> {
        let start = (part.as_ptr() as usize)
            .saturating_sub(self.content.as_ptr() as usize)
            .min(self.content.len());
        start..start + part.len()
    }

    /// A problem with a slice of `content`.
    pub fn problem(&self, part: &str, message: impl Into<String>) -> Problem {
        self.mark(Problem::new(message), self.span_of(part))
    }
}

pub(super) fn unreadable(path: &Path, error: &std::io::Error) -> Problem {
    if error.kind() == ErrorKind::NotFound {
        missing(path)
    } else {
        Problem::io("read", path, error)
    }
}

/// The file that was probably meant.
pub(crate) fn similar_file(path: &Path) -> Option<PathBuf> {
    let guesses = [path.to_owned(), Path::new("scenarios").join(path)];
    let similar = guesses.iter().filter_map(|guess| similar_path(guess));
    let completed = guesses
        .iter()
        .filter(|guess| guess.extension().is_none())
        .map(|guess| guess.with_extension("ron"));
    completed.chain(similar).find(|found| found.is_file())
}

fn missing(path: &Path) -> Problem {
    let problem = Problem::new(format!("there is no file {}", path.display()));
    match similar_file(path) {
        Some(found) => problem.remedy(format!("did you mean {}?", found.display())),
        None => problem.remedy(
            "check the path; a data file's is relative to the scenario file, \
             and `sim new NAME` writes a scenario",
        ),
    }
}

/// The existing path that differs least, one part at a time.
fn similar_path(path: &Path) -> Option<PathBuf> {
    path.iter().try_fold(PathBuf::new(), |folder, part| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let entries = std::fs::read_dir(Path::new(".").join(&folder)).ok()?;
        let mut names: Vec<_> = entries
            .take(10_000)
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .collect();
        names.sort_unstable();
        nearest(part.to_str()?, names.iter().map(String::as_str)).map(|name| folder.join(name))
    })
}
