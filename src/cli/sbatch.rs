//! The user's options for `sbatch`, and calling it.

use crate::problem::{Problem, Result};
use crate::shell::quote;
use std::io::Write;
use std::process::{Command, Stdio};

/// These would override what a script says: `--array` and `--wait`.
pub(super) const OVERRIDING_VARIABLES: [&str; 2] = ["SBATCH_ARRAY_INX", "SBATCH_WAIT"];

/// These stand for `--clusters`.
pub(super) const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];

/// The letters of the options that take no value, which may share one dash.
const SWITCHES: &str = "hHOQsvVW";

/// The long options whose value can be any text.
const TAKING_TEXT: [&str; 2] = ["--comment", "--job-name"];

/// The options that cannot be given to both jobs as they are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    Array,
    Wrap,
    Quiet,
    Wait,
    Hold,
    Clusters,
}

impl Special {
    /// Each with its name, the shortest abbreviation that can mean it, and its letter.
    const SPELLINGS: [(Self, &str, &str, Option<char>); 6] = [
        (Self::Array, "--array", "--a", Some('a')),
        (Self::Wrap, "--wrap", "--wr", None),
        (Self::Quiet, "--quiet", "--qu", Some('Q')),
        (Self::Wait, "--wait", "--wait", Some('W')),
        (Self::Hold, "--hold", "--ho", Some('H')),
        (Self::Clusters, "--clusters", "--cluster", Some('M')),
    ];

    fn of(word: &str) -> Option<Self> {
        let given_name = word.split('=').next().unwrap_or(word);
        let given_letter = word.strip_prefix('-').and_then(|rest| rest.chars().next());
        let found = Self::SPELLINGS.into_iter().find(|&(_, name, shortest, letter)| {
            (name.starts_with(given_name) && given_name.starts_with(shortest))
                || (letter.is_some() && letter == given_letter)
        });
        found.map(|(special, ..)| special)
    }
}

/// One option or value in each word.
pub(super) struct SbatchOptions(Vec<String>);

impl SbatchOptions {
    pub fn new(given: &[String]) -> Result<Self> {
        let mut words: Vec<String> = Vec::new();
        for word in given {
            // A value that looks like an option is joined to its own, and is then taken for none.
            match words.last_mut().filter(|_| word.starts_with('-')) {
                Some(last) if is_letter_awaiting_value(last) => *last += word,
                Some(last) if TAKING_TEXT.contains(&last.as_str()) => *last += &format!("={word}"),
                _ => words.extend(unbundle(word)),
            }
        }
        for word in &words {
            let remedy = match Special::of(word) {
                Some(Special::Array) => {
                    "`sim slurm` sets the array: use --shards for its size, and --throttle for `%`"
                }
                Some(Special::Wrap) => "`sim slurm` sets the command",
                _ if word.contains(char::is_control) => "an option must be one line of text",
                _ => continue,
            };
            let problem = Problem::new(format!("the option {word:?} cannot be passed to sbatch"));
            return Err(problem.remedy(remedy));
        }
        Ok(Self(words))
    }

    pub fn has(&self, special: Special) -> bool {
        self.0.iter().any(|word| Special::of(word) == Some(special))
    }

    pub fn without(&self, dropped: &[Special]) -> Vec<String> {
        let is_dropped = |word: &str| Special::of(word).is_some_and(|kind| dropped.contains(&kind));
        self.0.iter().filter(|word| !is_dropped(word)).cloned().collect()
    }

    /// As a line of a script. No shell reads that; it knows double quotes and backslashes.
    pub fn directive(&self) -> String {
        let quoted = |word: &String| {
            if quote(word) == *word {
                word.clone()
            } else {
                format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
            }
        };
        let words: Vec<_> = self.0.iter().map(quoted).collect();
        if words.is_empty() { String::new() } else { format!("#SBATCH {}\n", words.join(" ")) }
    }
}

fn is_letter_awaiting_value(word: &str) -> bool {
    // The value of `-k` is optional, and so is never a word of its own.
    matches!(word.as_bytes(), &[b'-', letter] if !SWITCHES.contains(letter as char) && letter != b'k')
}

/// Splits `-QWt5` into `-Q`, `-W` and `-t5`.
fn unbundle(word: &str) -> Vec<String> {
    let Some(letters) = word.strip_prefix('-').filter(|rest| !rest.is_empty()) else {
        return vec![word.into()];
    };
    let rest = letters.trim_start_matches(|letter| SWITCHES.contains(letter));
    let switches = letters[..letters.len() - rest.len()].chars().map(|letter| format!("-{letter}"));
    switches.chain((!rest.is_empty()).then(|| format!("-{rest}"))).collect()
}

pub(super) struct Submitted {
    pub id: u64,
    /// The one that took the job, if `sbatch` was given any. The id means nothing elsewhere.
    pub cluster: Option<String>,
    /// Under `--wait` it is the job's.
    pub exit_code: Option<i32>,
}

pub(super) fn submit(options: &[String], script: &str) -> Result<Submitted> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
    for variable in OVERRIDING_VARIABLES {
        command.env_remove(variable);
    }
    let finished = command.spawn().and_then(|mut child| {
        // If sbatch rejects an option it leaves without reading, and its own message says more than
        // ours would.
        _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
        child.wait_with_output()
    });
    let finished = finished.map_err(|error| {
        Problem::new(format!("cannot run sbatch: {error}"))
            .remedy("run this on a cluster's login node, or leave out --submit to print the script")
    })?;
    let answer = String::from_utf8_lossy(&finished.stdout);
    let job = answer.lines().rev().find_map(|line| {
        let mut parts = line.split(';').map(str::trim);
        Some((parts.next()?.parse().ok()?, parts.next().map(String::from)))
    });
    match job {
        Some((id, cluster)) => Ok(Submitted { id, cluster, exit_code: finished.status.code() }),
        None if finished.status.success() => Err(Problem::new("sbatch gave no job id")
            .remedy("see with squeue whether it queued the job; under --test-only it does not")),
        None => {
            Err(Problem::new("sbatch did not accept the job").remedy("its own message is above"))
        }
    }
}
