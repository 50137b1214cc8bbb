//! Reading a text file in whatever encoding it was saved.

use crate::problem::{Problem, Result, nearest};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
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
            Err(error) if error.kind() == ErrorKind::NotFound => Err(missing(path)),
            Err(error) => Err(Problem::io("read", path, &error)),
            Ok(length) => {
                Self::check_size(&name, length, max_megabytes)?;
                Self::decode(name, &bytes)
            }
        }
    }

    pub fn check_size(name: &str, bytes: usize, max_megabytes: u64) -> Result<()> {
        if bytes as u64 <= max_megabytes << 20 {
            return Ok(());
        }
        Err(Problem::new(format!("{name} is larger than the limit of {max_megabytes} MB"))
            .remedy("check that it is the right file, or use a part of it"))
    }

    pub fn decode(name: String, bytes: &[u8]) -> Result<Self> {
        // Without a mark, UTF-16 shows by the zero half of most letters.
        let zeros =
            |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        let encoding = match Encoding::for_bom(bytes) {
            Some((marked, _)) => marked,
            None if zeros(1) > bytes.len() / 4 => UTF_16LE,
            None if zeros(0) > bytes.len() / 4 => UTF_16BE,
            None if std::str::from_utf8(bytes).is_ok() => UTF_8,
            None => WINDOWS_1252,
        };
        let content = encoding
            .decode(bytes)
            .0
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\u{a0}', " ");
        // Marks pile up when files are joined, and DOS ended files with a control letter.
        let content = content.trim_end_matches('\u{1a}').replace(['\u{feff}', '\u{200b}'], "");
        if content.contains('\0') {
            return Err(Problem::new(format!("{name} is not a text file"))
                .remedy("save it as plain text in UTF-8; a spreadsheet as CSV"));
        }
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

fn missing(path: &Path) -> Problem {
    let problem = Problem::new(format!("there is no file {}", path.display()));
    let guesses = [path.to_owned(), Path::new("scenarios").join(path)];
    let similar = guesses.iter().filter_map(|guess| similar_path(guess));
    let completed = guesses
        .iter()
        .filter(|guess| guess.extension().is_none())
        .map(|guess| guess.with_extension("ron"));
    match completed.chain(similar).find(|found| found.is_file()) {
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
