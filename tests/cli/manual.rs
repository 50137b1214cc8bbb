//! What the manual shows and the project ships really runs.

use super::charts::{CHARTS, inspect};
use super::*;

fn paths_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = ["docs", "docs/theory", "docs/internals"]
        .into_iter()
        .flat_map(|folder| paths_in(&project().join(folder), "md"))
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| project().join(name)));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

/// A page's fenced blocks, each with its language.
#[cfg(unix)]
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

#[test]
fn every_shipped_scenario_is_built_in_and_runs_draws_and_fits_80_columns() {
    let desk = Desk::with("");
    for path in paths_in(&project().join("scenarios"), "ron") {
        let text = fs::read_to_string(&path).unwrap();
        let code =
            (1..=3).find(|code| text.contains(&format!("the exit code is {code}"))).unwrap_or(0);
        let name = path.file_stem().unwrap().to_str().unwrap();
        desk.sim(&format!("new mine/{name} --from {name}")).exits(0);
        assert_eq!(desk.bytes(&format!("mine/{name}.ron")), fs::read(&path).unwrap());
        let ran = desk.sim(&format!("mine/{name}.ron --trials 3 --out out")).exits(code);
        assert!(ran.out.lines().all(|line| line.chars().count() <= 80), "{}", ran.out);
        assert_eq!(ran.out.matches("\ncase  ").count(), 1, "{}", ran.out);
        for chart in CHARTS {
            inspect(&desk.path("out").join(chart));
        }
    }
}

/// Each page is followed in an empty folder, as by someone who has only installed the program. A
/// scenario is saved under the name in its first comment, and a block of text must be in the output
/// of the last command. Commands that build the project or need Slurm or GNU parallel are left out.
#[cfg(unix)]
#[test]
fn every_page_of_the_manual_can_be_followed() {
    let mut outputs = 0;
    for (page, text) in pages() {
        let desk = Desk::with("");
        let mut printed = String::new();
        for (language, block) in blocks(&text) {
            let name = block.lines().next().and_then(|line| line.strip_prefix("// "));
            match (language, name) {
                ("ron", Some(name)) => desk.write(name, block),
                ("ron", None) => _ = Desk::with(block).sim("a.ron --trials 3").exits(0),
                ("sh", _) if !block.contains("parallel") => {
                    let commands = block.lines().filter(|line| line.starts_with("sim "));
                    for line in commands.filter(|line| !line.contains("--submit")) {
                        printed = desk.shell(line).exits(0).out;
                    }
                }
                ("text", _) => {
                    assert!(printed.contains(block), "{page:?} has\n{block}for\n{printed}");
                    outputs += 1;
                }
                _ => {}
            }
        }
        let drawing = desk.path("output/check-midrun/counterexample-0-AllInformed.svg");
        if page.ends_with("checking.md") {
            inspect(&drawing);
        }
    }
    assert!(outputs > 0);
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for (page, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.starts_with("https:")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let linked = fs::read_to_string(page.with_file_name(file))
                .unwrap_or_else(|_| panic!("{page:?}: {target}"));
            assert!(
                section.is_empty() || linked.lines().any(|line| anchor(line) == section),
                "{page:?}: {target}"
            );
        }
    }
}
