//! What the manual shows and the project ships really runs.

use super::charts::{CHARTS, inspect};
use super::*;

fn paths_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = paths_in(&project().join("docs"), "md")
        .into_iter()
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| project().join(name)));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

/// The fenced blocks of one language in all pages.
fn blocks(language: &str) -> Vec<String> {
    let of_page = |(_, text): &(PathBuf, String)| {
        Vec::from_iter(
            text.split("```")
                .skip(1)
                .step_by(2)
                .filter_map(|block| block.strip_prefix(language))
                .map(String::from),
        )
    };
    let blocks: Vec<_> = pages().iter().flat_map(of_page).collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn every_shipped_scenario_runs_and_draws() {
    let desk = Desk::with("");
    for path in paths_in(&project().join("scenarios"), "ron") {
        let code =
            if fs::read_to_string(&path).unwrap().contains("the exit code is 3") { 3 } else { 0 };
        Ran::from(desk.command("--trials 3 --out out").arg(&path).output().unwrap()).exits(code);
        for chart in CHARTS {
            inspect(&desk.path("out").join(chart));
        }
    }
}

#[test]
fn every_scenario_in_the_manual_runs() {
    for scenario in blocks("ron\n") {
        Desk::with(&scenario).sim("a.ron --trials 3").exits(0);
    }
}

/// But for those that build the project or need Slurm or GNU parallel.
#[cfg(unix)]
#[test]
fn every_command_in_the_manual_runs() {
    let desk = Desk::with("");
    desk.copy("scenarios", "scenarios");
    for block in blocks("sh\n").iter().filter(|block| !block.contains("parallel")) {
        for line in
            block.lines().filter(|line| line.starts_with("sim ") && !line.contains("--submit"))
        {
            desk.shell(line).exits(0);
        }
    }
    inspect(&desk.path("output/check-midrun/counterexample-0-AllInformed.svg"));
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
