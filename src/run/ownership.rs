//! Which files a job may write over: only those that some release of `sim` wrote, and never the
//! job's own inputs.

use super::journal::MAGIC;
use crate::problem::{Problem, Result};
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

/// Stands near the top of every chart and page.
pub(crate) const SIGNATURE: &str = "<!-- written by rumorsim -->";

/// How the other files start. Later releases may add columns, so these never change.
const STARTS: [(&str, &str); 6] = [
    (".journal", MAGIC),
    ("trials.csv", "case,trial,status,crashed,informed,requests,completion_time,spread_time,"),
    ("summary.csv", "case,protocol,nodes,failures,timing,trials,unfinished,broken,"),
    ("summary.json", r#"{"format_version":1,"program_version":"#),
    ("check.csv", "case,property,promised,verdict,states"),
    ("calls.csv", "caller,callee,sent,arrived,resolved,outcome,bits"),
];
const TOP_BYTES: u64 = 512;

/// All that a job may write into its folder, and all that it reads.
pub(crate) struct Claim {
    pub names: Vec<String>,
    pub inputs: Vec<PathBuf>,
}

impl Claim {
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, inputs: &[PathBuf]) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), inputs: inputs.to_vec() }
    }

    /// Fails if a file that must stay has one of the names.
    pub fn refuse_clashes(&self, folder: &Path) -> Result<()> {
        let mut clashes = Vec::new();
        for path in self.names.iter().map(|name| folder.join(name)) {
            if path.symlink_metadata().is_err() {
                continue;
            }
            if path.is_dir() {
                return Err(Problem::io("write", &path, &ErrorKind::IsADirectory.into()));
            }
            let is_this = |input: &PathBuf| {
                input.is_file() && same_file::is_same_file(input, &path).unwrap_or(false)
            };
            if path.is_file() && self.inputs.iter().any(is_this) {
                clashes.push(format!("{}, which is an input", path.display()));
            } else if !is_ours(&path) && !is_emptied_result(&path) {
                clashes.push(format!("{}, which sim did not write", path.display()));
            }
        }
        if clashes.is_empty() {
            return Ok(());
        }
        Err(Problem::new(format!("the results would replace {}", clashes.join(", and ")))
            .remedy("name another folder with --out, or move what is in the way"))
    }
}

/// Whether a file starts as one of its name does that `sim` wrote.
pub(super) fn is_ours(path: &Path) -> bool {
    let mut top = Vec::new();
    if !path.is_file()
        || File::open(path).and_then(|file| file.take(TOP_BYTES).read_to_end(&mut top)).is_err()
    {
        return false;
    }
    let top = String::from_utf8_lossy(&top);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Version control and formatters change line ends and indentation.
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    match STARTS.iter().find(|(ending, _)| name.ends_with(ending)) {
        Some((_, start)) => squeezed(&top).starts_with(&squeezed(start)),
        None => top.contains(SIGNATURE),
    }
}

/// A copy onto a full disk leaves files without a header. A journal beside them shows whose they
/// are.
fn is_emptied_result(path: &Path) -> bool {
    let is_journal = |file: PathBuf| file.extension() == Some("journal".as_ref()) && is_ours(&file);
    let mut neighbours =
        path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
    path.metadata().is_ok_and(|found| found.is_file() && found.len() == 0)
        && neighbours.any(|entry| entry.is_ok_and(|entry| is_journal(entry.path())))
}
