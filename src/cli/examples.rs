//! The scenarios that are built into the program: `sim examples` and `sim new`.

use super::console;
use crate::problem::{Problem, Result};
use crate::shell::{Executable, quote_path};
use crate::spelling::{did_you_mean, fold};
use crate::store::create_all;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Example {
    pub name: &'static str,
    /// The command that it was written for.
    command: &'static str,
    text: &'static str,
}

macro_rules! example {
    ($name:literal, $command:literal) => {
        Example {
            name: $name,
            command: $command,
            text: include_str!(concat!("../../scenarios/", $name, ".ron")),
        }
    };
}

macro_rules! data_file {
    ($path:literal) => {
        ($path, include_str!(concat!("../../scenarios/", $path)))
    };
}

const STARTER: Example =
    Example { name: "starter", command: "run", text: include_str!("starter.ron") };

const TOPICS: [(&str, &[Example]); 7] = [
    (
        "For everyone: first steps",
        &[
            STARTER,
            example!("eight-nodes", "replay"),
            example!("adversary", "run"),
            example!("families", "run"),
            example!("regions", "run"),
            example!("figure-for-a-paper", "run"),
        ],
    ),
    (
        "For researchers: the paper's claims",
        &[
            example!("worst-case", "run"),
            example!("wakeup", "run"),
            example!("random-crashes", "run"),
            example!("randomized", "run"),
            example!("stored-permutations", "run"),
            example!("table-1", "run"),
            example!("message-sizes", "run"),
            example!("slow-links", "run"),
            example!("tail", "law"),
            example!("orders", "worst"),
        ],
    ),
    (
        "For researchers: beyond its assumptions",
        &[
            example!("midrun", "run"),
            example!("anytime", "run"),
            example!("loss", "run"),
            example!("short-timeout", "run"),
            example!("clock-drift", "run"),
            example!("beyond-the-bound", "run"),
        ],
    ),
    ("For researchers: rumors on graphs", &[example!("graphs", "run"), example!("slope", "run")]),
    (
        "For engineers: choosing for a cluster",
        &[
            example!("datacenter", "run"),
            example!("smallest-fanout", "run"),
            example!("failed-rack", "run"),
            example!("large-rumor", "run"),
            example!("long-links", "run"),
            example!("slow-detector", "run"),
            example!("late-nodes", "run"),
            example!("rolling-restart", "run"),
        ],
    ),
    ("For engineers: large rumors", &[example!("block", "run"), example!("image", "run")]),
    (
        "For teachers: step by step, and in every order",
        &[
            example!("figure-2", "replay"),
            example!("check-gp", "check"),
            example!("check-clock", "check"),
            example!("check-midrun", "check"),
        ],
    ),
];

/// Each with its path from the scenario that names it.
const DATA_FILES: [(&str, &str); 2] =
    [data_file!("data/made-up-regions.csv"), data_file!("data/made-up-three-regions.csv")];

fn all() -> impl Iterator<Item = &'static Example> {
    TOPICS.iter().flat_map(|(_, examples)| *examples)
}

impl Example {
    /// It may be given as a path, such as `scenarios/loss.ron`.
    pub fn named(name: &Path) -> Option<&'static Self> {
        let stem = fold(&name.file_stem()?.to_string_lossy());
        all().find(|example| example.name == stem)
    }

    fn title(&self) -> &'static str {
        self.text.split("title: \"").nth(1).and_then(|rest| rest.split('"').next()).unwrap_or("")
    }
}

pub(super) fn list(program: &Executable) -> Result<()> {
    let terminal = console::terminal();
    let program = program.name();
    let width = all().map(|example| example.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for (topic, examples) in TOPICS {
        text += &terminal.paragraph(topic);
        for example in examples {
            let about = match example.command {
                "run" => example.title().into(),
                command => format!("{} ({command})", example.title()),
            };
            text += &terminal.beside(&format!("  {:<width$}  ", example.name), &about);
        }
        text += "\n";
    }
    text += &terminal.paragraph(&format!(
        "`{program} new NAME --from EXAMPLE` writes one with its data, and says how to run it. \
         A word in brackets is the command that it was made for."
    ));
    console::print(&text)
}

/// Writes an example, by default the starter, with the data files that it names.
pub(super) fn write(program: &Executable, name: Option<&Path>, from: Option<&str>) -> Result<()> {
    let example = from.map_or(Ok(&STARTER), |from| find(program, from))?;
    let mut path = name.unwrap_or(example.name.as_ref()).as_os_str().to_owned();
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        path.push(example.name);
    }
    if Path::new(&path).extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("ron")) {
        path.push(".ron");
    }
    let path = PathBuf::from(path);
    require_new(&path)?;

    let mut files = Vec::new();
    for (name, contents) in DATA_FILES.iter().filter(|(name, _)| example.text.contains(name)) {
        let data = path.with_file_name(name);
        if data.symlink_metadata().is_err() {
            files.push((data, *contents));
        } else if !data.is_file() || fs::read(&data).ok().as_deref() != Some(contents.as_bytes()) {
            let message = format!("{} exists already, and is not the example's", data.display());
            return Err(Problem::new(message).remedy("move it, or give a name in another folder"));
        }
    }
    files.push((path.clone(), example.text));
    create_all(&files)?;

    let written: Vec<_> = files.iter().rev().map(|(file, _)| quote_path(file)).collect();
    let command =
        if example.command == "run" { String::new() } else { format!(" {}", example.command) };
    console::print(&format!(
        "Wrote {}. To run it:\n  {}{command} {}\n",
        written.join(" and "),
        program.typed(),
        quote_path(&path)
    ))
}

/// For a file whose name the user has chosen.
pub(super) fn require_new(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        return Err(Problem::new(format!("{} exists already", path.display()))
            .remedy("choose another name"));
    }
    Ok(())
}

fn find(program: &Executable, name: &str) -> Result<&'static Example> {
    Example::named(name.as_ref()).ok_or_else(|| {
        let remedy = did_you_mean(name, all().map(|example| example.name))
            .unwrap_or(format!("`{} examples` lists them", program.name()));
        Problem::new(format!("there is no example `{name}`")).remedy(remedy)
    })
}
