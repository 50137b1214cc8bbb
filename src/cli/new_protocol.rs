//! `sim new NAME --protocol`: a protocol that runs, as a start for one's own.
//!
//! The starters are two of the examples under another name, so the tests of those cover them.

use super::arguments::Language;
use super::console;
use super::examples::require_new;
use super::invocation::Invocation;
use crate::problem::{Problem, Result};
use crate::shell::{Executable, absolute, quote_path};
use crate::store::create_all;
use std::path::{Path, PathBuf};

/// Each with the name that its protocol has there.
const RUST: (&str, &str) = (include_str!("../../examples/halves.rs"), "Halves");
const PYTHON: (&str, &str) = (include_str!("../../examples/gp.py"), "PythonGp");

pub(super) fn write(
    invocation: &Invocation,
    path: &Path,
    language: Language,
    rumorsim: Option<&str>,
) -> Result<()> {
    let (template, placeholder) = match language {
        Language::Rust => RUST,
        Language::Python => PYTHON,
    };
    // The example's own introduction ends at the first import.
    let start = template.find("\nuse ").or(template.find("\nimport ")).map_or(0, |end| end + 1);
    let template = template[start..].replace(placeholder, "\0");
    let name = name_for(path, &template, invocation)?;
    let code = template.replace('\0', &name);
    let scenario = format!(
        "Scenario(\n    protocol: [{name}, Gp],\n    nodes: [16, 64, 256],\n    \
         failures: Random(0.2),\n    timing: Async(jitter: Exponential(mean: 0.5)),\n)\n"
    );

    let (files, command, scenario_path) = match language {
        Language::Rust => {
            let manifest = path.join("Cargo.toml");
            let command =
                format!("cargo run --release --manifest-path {} --", quote_path(&manifest));
            let files = vec![
                (path.join("src/main.rs"), code),
                (manifest, cargo_toml(&name, &dependency(rumorsim)?)),
            ];
            (files, command, path.join(name.to_lowercase() + ".ron"))
        }
        Language::Python if rumorsim.is_some() => {
            return Err(Problem::new("--rumorsim is only for Rust").remedy("leave it out"));
        }
        Language::Python => {
            let file = path.with_extension("py");
            // A `sim` that is not the package's cannot run it.
            let program = invocation.program.script.as_ref().map(|_| &invocation.program.path);
            let mut program = Executable::new(program.map_or("sim".into(), PathBuf::clone));
            program.protocols.push(file.clone());
            (vec![(file, code)], program.typed(), path.with_extension("ron"))
        }
    };
    let files = files.iter().map(|(file, text)| (file.clone(), text.as_str()));
    let files = Vec::from_iter(files.chain([(scenario_path.clone(), scenario.as_str())]));
    files.iter().try_for_each(|(file, _)| require_new(file))?;
    create_all(&files)?;

    let needs_package = matches!(language, Language::Python) && invocation.program.script.is_none();
    let how = if needs_package { ", with the `sim` of the Python package" } else { "" };
    let (code, scenario) = (quote_path(&files[0].0), quote_path(scenario_path));
    console::print(&format!(
        "Wrote the protocol {name} to {code}. To run and check it{how}:\n  \
         {command} {scenario}\n  {command} check {scenario} --nodes 2..=6\n"
    ))
}

/// "MyRelay" for `my-relay`. It must not be a word that the `template` or a scenario has already.
fn name_for(path: &Path, template: &str, invocation: &Invocation) -> Result<String> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_ ".contains(letter);
    if !stem.starts_with(|letter: char| letter.is_ascii_alphabetic()) || !stem.chars().all(is_plain)
    {
        return Err(Problem::new(format!("`{stem}` cannot be the name of a protocol"))
            .remedy("start with a letter, and use letters from a to z, digits, `-` and `_`"));
    }
    let words = stem.split(['-', '_', ' ']).filter(|word| !word.is_empty());
    let name = String::from_iter(words.map(|word| word[..1].to_uppercase() + &word[1..]));
    let mut words = template.split(|letter: char| !letter.is_alphanumeric());
    let is_taken = invocation.catalog.named(&name).is_some()
        || words.any(|word| word == name)
        || ["None", "Some", "True", "False", "Steps", "Doubling"].contains(&name.as_str());
    match is_taken {
        true => Err(Problem::new(format!("the name `{name}` is taken")).remedy("choose another")),
        false => Ok(name),
    }
}

/// Where cargo finds rumorsim, as a field of TOML.
fn dependency(rumorsim: Option<&str>) -> Result<String> {
    const REMEDY: &str = "give --rumorsim the folder of a checkout, or a git URL with `://`";
    let Some(place) = rumorsim else {
        let problem =
            Problem::new("rumorsim is not on crates.io, so cargo needs to be told where it is");
        return Err(problem.remedy(REMEDY));
    };
    // A string of JSON is one of TOML too.
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    if place.contains("://") {
        return Ok(format!("git = {}", quoted(place.trim_start_matches("git+"))));
    }
    if !Path::new(place).join("Cargo.toml").is_file() {
        return Err(Problem::new(format!("there is no Cargo.toml in {place}")).remedy(REMEDY));
    }
    Ok(format!("path = {}", quoted(&absolute(place.as_ref())?.to_string_lossy())))
}

fn cargo_toml(name: &str, dependency: &str) -> String {
    format!(
        "[package]\nname = \"sim-{}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[dependencies]\n\
         # The feature \"pdf-png\" adds those formats, and minutes to the first build.\n\
         rumorsim = {{ {dependency}, default-features = false, features = [\"cli\"] }}\n\n\
         # It is a project of its own, even inside another.\n[workspace]\n",
        name.to_lowercase()
    )
}
