//! `sim new` and `sim protocols`: the commands for getting started.

use super::{Ending, Invocation, SUCCESS, console};
use crate::problem::{Problem, Result};
use crate::protocol::{Faults, Properties, Setting};
use crate::scenario::Catalog;
use crate::shell::{quote, quote_path};
use std::io::Write;
use std::path::Path;

const STARTER: &str = include_str!("starter.ron");

pub(super) fn new_scenario(invocation: &Invocation, name: &Path) -> Result<Ending> {
    let mut path = name.as_os_str().to_owned();
    if name.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("ron")) {
        path.push(".ron");
    }
    let path = Path::new(&path);
    if path.exists() {
        return Err(Problem::new(format!("{} exists already", path.display()))
            .remedy("choose another name"));
    }
    let written = std::fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| std::fs::File::create_new(path)?.write_all(STARTER.as_bytes()));
    written.map_err(|error| Problem::io("write", path, &error))?;
    console::print(&format!(
        "Wrote {0}. To run it:\n  {1} {0}\n",
        quote_path(path),
        quote(&invocation.program)
    ))?;
    Ok(SUCCESS)
}

/// The promises are asked of the protocols themselves, so this list cannot go out of date.
pub(super) fn protocols(catalog: &Catalog) -> String {
    let setting = |crashed, faults, reliable, in_rounds| Setting {
        nodes: 1025,
        crashed,
        faults,
        in_rounds,
        reliable,
        reachable: true,
        lossless: reliable,
    };
    let conditions = [
        ("no failures", 0, Faults::Initial, true),
        ("initial crashes", 256, Faults::Initial, true),
        ("Midrun", 256, Faults::Midrun, true),
        ("Asleep", 0, Faults::Asleep, true),
        ("Late", 0, Faults::Late, true),
        ("Timeout and loss", 0, Faults::Initial, false),
    ];
    let mut text = String::new();
    for entry in catalog.entries() {
        let (family, parameters) = entry.with_defaults();
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!("({})", parameters.join(", "))
        };
        text += &format!("{}{parameters}\n    {}\n", entry.name, entry.about);
        let mut lines: indexmap::IndexMap<String, Vec<&str>> = indexmap::IndexMap::new();
        for (name, crashed, faults, reliable) in conditions {
            let always = family.promises(&setting(crashed, faults, reliable, false));
            let in_rounds = family
                .promises(&setting(crashed, faults, reliable, true))
                .without(always)
                .only_if(reliable);
            let listed = |properties: Properties, prefix| {
                (!properties.is_empty()).then(|| format!("{prefix}{properties}"))
            };
            let promises: Vec<_> = [listed(always, ""), listed(in_rounds, "in Rounds: ")]
                .into_iter()
                .flatten()
                .collect();
            if !promises.is_empty() {
                lines.entry(promises.join("; ")).or_default().push(name);
            }
        }
        text.extend(lines.iter().map(|(promises, names)| {
            format!("    with {}, promises\n        {promises}\n", names.join(", "))
        }));
        text += if lines.is_empty() { "    promises nothing\n\n" } else { "\n" };
    }
    text + "Every parameter is optional. Promises are shown for the defaults, \
            with 1,025 nodes of which a quarter crash.\n"
}
