//! The `sim` command as users run it.

mod charts;
mod checking;
mod commands;
mod comparing;
mod data;
mod deadlines;
mod figures;
mod first_hour;
mod graphs;
mod keeping;
mod large_rumors;
mod manual;
mod marks;
#[cfg(target_os = "linux")]
mod memory;
mod outages;
mod ownership;
#[cfg(unix)]
mod paths;
mod replays;
mod shards;
#[cfg(unix)]
mod slurm;
#[cfg(unix)]
mod snapshots;
#[cfg(unix)]
mod survival;
mod theory;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const SIM: &str = env!("CARGO_BIN_EXE_sim");

/// Both engines, a protocol that fails without having promised, and trials of different lengths.
const MIXED: &str =
    "(protocol: [Gp, GpUniform, Xor, Push], nodes: [9, 200], failures: Random(0.2), trials: 50, \
     seed: 5,
    timing: Async(link_delay: Uniform(min: 0.5, max: 1.5), jitter: Exponential(mean: 1), \
     processing: 0.1))";

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// That of a journal's three lines.
fn header_length(journal: &[u8]) -> usize {
    journal.split_inclusive(|&byte| byte == b'\n').take(3).map(<[u8]>::len).sum()
}

fn replace(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let start = bytes.windows(old.len()).position(|found| found == old.as_bytes()).unwrap();
    [&bytes[..start], new.as_bytes(), &bytes[start + old.len()..]].concat()
}

fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.lines().map(str::trim)).join(" ")
}

/// The lines of a chart's series, in the order of drawing. No other line has their width.
fn series_lines<'a>(
    chart: &'a roxmltree::Document,
) -> impl Iterator<Item = roxmltree::Node<'a, 'a>> {
    chart.descendants().filter(|node| node.attribute("stroke-width") == Some("7"))
}

/// A folder to run commands in.
struct Desk(tempfile::TempDir);

struct Ran {
    code: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        // Where a line breaks depends on the width.
        let is_in = |text: &str| text.contains(words) || unwrapped(text).contains(words);
        assert!(is_in(&self.out) || is_in(&self.err), "no {words:?} in\n{}{}", self.out, self.err);
        self
    }
}

impl Desk {
    /// With this scenario as `a.ron`.
    fn with(scenario: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("a.ron", scenario);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Copies one of the project's folders here.
    fn copy(&self, from: &str, to: &str) {
        for entry in fs::read_dir(project().join(from)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                self.copy(&format!("{from}/{name}"), &format!("{to}/{name}"));
            } else {
                self.write(&format!("{to}/{name}"), fs::read(entry.path()).unwrap());
            }
        }
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(SIM);
        command.current_dir(&self.0).env_remove("COLUMNS").args(words.split_whitespace());
        command
    }

    fn sim(&self, words: &str) -> Ran {
        self.command(words).output().unwrap().into()
    }

    /// Runs a script in which `sim` is the program.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        let path = format!(
            "{}:{}",
            Path::new(SIM).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        Command::new("sh")
            .current_dir(&self.0)
            .env("PATH", path)
            .env_remove("COLUMNS")
            .args(["-c", script])
            .output()
            .unwrap()
            .into()
    }

    /// The length and checksum of each visible file in a folder.
    fn files(&self, folder: &str) -> BTreeMap<String, (usize, u32)> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let files = entries.filter_map(|entry| {
            Some((entry.file_name().into_string().ok()?, fs::read(entry.path()).ok()?))
        });
        files
            .filter(|(name, _)| !name.starts_with('.'))
            .map(|(name, bytes)| (name, (bytes.len(), crc32fast::hash(&bytes))))
            .collect()
    }

    fn column(&self, file: &str, name: &str) -> Vec<String> {
        let rows = csv::Reader::from_path(self.path(file))
            .unwrap()
            .into_deserialize::<BTreeMap<String, String>>();
        rows.map(|row| row.unwrap()[name].clone()).collect()
    }
}
