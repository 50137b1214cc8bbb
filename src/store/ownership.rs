//! Which files may make way for those of a job: only those that some release of `sim` wrote, and never the
//! job's own inputs.

use super::files::{SET_ASIDE, UNFINISHED, names_in};
use super::journal::MAGIC;
use crate::problem::{Problem, Result};
use std::fs::{self, File};
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Stands near the top of every chart, page and typeset table, and at the end of a PDF.
pub(crate) const SIGNED: &str = "written by rumorsim";
/// The same as a comment in SVG, HTML and Markdown.
pub(crate) const SIGNATURE: &str = "<!-- written by rumorsim -->";

/// How the tables start. Later releases may add columns, so these never change.
const STARTS: [(&str, &str); 10] = [
    ("trials.csv", "case,trial,status,crashed,informed,requests,completion_time,spread_time,"),
    ("summary.csv", "case,protocol,nodes,failures,timing,trials,unfinished,broken,"),
    ("summary.json", r#"{"format_version":1,"program_version":"#),
    ("comparison.csv", "case,baseline_case,metric,pairs,difference,ci95"),
    ("spread.csv", "case,time,informed_share"),
    ("nodes.csv", "node,informed_at,informer,hops,crashed_at"),
    ("check.csv", "case,property,promised,verdict,states"),
    ("law.csv", "case,time,tail"),
    ("worst.csv", "case,goal,given,found,ci95"),
    ("calls.csv", "caller,callee,sent,arrived,resolved,outcome,bits"),
];
const TOP_BYTES: u64 = 512;

/// All that a job may write into its folder, and all that it reads.
pub(crate) struct Claim {
    pub names: Vec<String>,
    /// Files that earlier releases did not write. The user may have others under their names, so
    /// they are left out if something is in their way.
    pub extras: Vec<String>,
    pub inputs: Vec<PathBuf>,
}

impl Claim {
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, inputs: &[PathBuf]) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { names, extras: Vec::new(), inputs: inputs.to_vec() }
    }

    /// Fails if a file that must stay has one of the names.
    pub fn refuse_clashes(&self, folder: &Path) -> Result<()> {
        let mut clashes = Vec::new();
        for path in self.names.iter().map(|name| folder.join(name)) {
            if path.is_dir() {
                return Err(Problem::io("write", &path, &ErrorKind::IsADirectory.into()));
            }
            clashes.extend(self.clash(&path));
        }
        if clashes.is_empty() {
            return Ok(());
        }
        Err(Problem::new(format!("the results would replace {}", clashes.join(", and ")))
            .remedy("name another folder with --out, or move what is in the way"))
    }

    /// What is at this path and must stay, in words.
    pub(super) fn clash(&self, path: &Path) -> Option<String> {
        path.symlink_metadata().ok()?;
        let is_this = |input: &PathBuf| {
            input.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
        };
        if path.is_file() && self.inputs.iter().any(is_this) {
            return Some(format!("{}, which is an input", path.display()));
        }
        (!is_ours(path) && !is_altered_result(path))
            .then(|| format!("{}, which sim did not write", path.display()))
    }
}

/// Whether a file starts as one of its name does that `sim` wrote.
pub(super) fn is_ours(path: &Path) -> bool {
    top_of(path).is_some_and(|top| has_our_header(path, &top))
}

/// The journals of interrupted runs, the latest first.
pub(super) fn interrupted_paths(folder: &Path) -> Vec<PathBuf> {
    let names = names_in(folder);
    let mut set_aside: Vec<_> =
        names.filter(|name| name.starts_with(SET_ASIDE) && name.ends_with(".journal")).collect();
    set_aside.sort_unstable();
    let names = [UNFINISHED.into()].into_iter().chain(set_aside);
    names.map(|name| folder.join(name)).filter(|path| is_ours(path)).collect()
}

pub(super) fn top_of(path: &Path) -> Option<String> {
    let mut top = Vec::new();
    // Opening a pipe would wait for ever.
    let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    if path.extension() == Some("pdf".as_ref()) {
        // A PDF is read from its end. In a short one this fails, and all is read.
        _ = file.seek(SeekFrom::End(-(TOP_BYTES as i64)));
    }
    file.take(TOP_BYTES).read_to_end(&mut top).ok()?;
    Some(String::from_utf8_lossy(&top).into_owned())
}

fn has_our_header(path: &Path, top: &str) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.ends_with(".journal") {
        // Either of its first lines will do, since one may be damaged.
        return top.starts_with(MAGIC) || top.contains(r#"{"sampling_version":"#);
    }
    // Version control and formatters change line ends and indentation.
    let squeezed: String = top.split_whitespace().collect();
    match STARTS.iter().find(|(known, _)| name == *known) {
        Some((_, start)) => squeezed.starts_with(start),
        None if name.ends_with(".svg") || name.ends_with(".html") => top.contains(SIGNATURE),
        None => top.contains(SIGNED),
    }
}

/// A copy onto a full disk leaves files empty, and a spreadsheet spells a header in its own way.
/// Such a file is ours if it lies beside a journal, or the journal's own summary.
fn is_altered_result(path: &Path) -> bool {
    let Some(top) = top_of(path) else { return false };
    let respelled = top.replace(['\u{feff}', '"'], "").replace([';', '\t'], ",");
    let is_witness = |file: PathBuf| {
        (file.extension() == Some("journal".as_ref()) || file.ends_with("summary.json"))
            && is_ours(&file)
    };
    let mut neighbours = fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    (top.is_empty() || has_our_header(path, &respelled))
        && neighbours.any(|entry| is_witness(entry.path()))
}
