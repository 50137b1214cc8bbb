//! Writing all files of a run into its folder, so that they appear together or not at all.

use crate::problem::Result;
use crate::progress::{Progress, Supervisor};
use crate::report::{Report, charts, files, incidents, page};
use crate::run::{Claim, Collector, Folder, Journal, Manifest, Shard, Summary, store};
use crate::shell::{program_name, quote};
use std::path::{Path, PathBuf};

const PAGE: &str = "index.html";
const SUMMARY: &str = "summary.csv";
const SUMMARY_JSON: &str = "summary.json";
const TRIALS: &str = "trials.csv";

#[derive(Clone, Copy)]
pub(crate) struct Publication<'a> {
    /// As it was typed. The page shows only its name.
    pub program: &'a Path,
    pub charts: bool,
    pub threads: usize,
}

/// The file to which a user is pointed. A shard has no charts, as it is only a part.
pub(crate) fn first_to_read(manifest: &Manifest, charts: bool) -> &'static str {
    if charts && manifest.shard == Shard::WHOLE { PAGE } else { SUMMARY }
}

/// The files that a run or a merge may write.
pub(crate) fn claim(manifest: &Manifest, charts: bool, inputs: &[PathBuf]) -> Claim {
    let mut names = vec![TRIALS, SUMMARY, SUMMARY_JSON, store::FINISHED, store::UNFINISHED];
    if first_to_read(manifest, charts) == PAGE {
        names.extend(charts::FILES);
        names.push(PAGE);
    }
    Claim::new(names, inputs)
}

/// Returns the summary of each case, or `None` if `progress` is stopped before anything appears.
pub(super) fn publish(
    folder: &Folder,
    manifest: &Manifest,
    sources: &[Journal],
    publication: Publication,
    progress: &Progress,
) -> Result<Option<Vec<Summary>>> {
    let mut trials = folder.stage(TRIALS)?;
    let mut journal = folder.stage(store::FINISHED)?;
    let mut collector = Collector::new(manifest, sources);
    let next_chunk = || if progress.is_stopped() { Ok(None) } else { collector.next_chunk() };
    files::write_trials(manifest, next_chunk, &mut trials, &mut journal, publication.threads)?;
    if progress.is_stopped() {
        return Ok(None);
    }

    let report = Report::new(&manifest.scenario, &collector.summaries);
    let mut staged = vec![
        trials,
        folder.stage_whole(SUMMARY, files::summary_csv(&report))?,
        folder.stage_whole(SUMMARY_JSON, files::summary_json(&report, manifest))?,
    ];
    if first_to_read(manifest, publication.charts) == PAGE {
        let charts = charts::draw_all(&report);
        for chart in &charts {
            staged.push(folder.stage_whole(chart.file, &chart.svg)?);
        }
        let program = quote(program_name(publication.program));
        let scenario = report.portable_arguments();
        let incidents = incidents::list(&report, &format!("{program} replay {scenario}"));
        let page = page::render(&report, &charts, &incidents, &format!("{program} {scenario}"));
        staged.push(folder.stage_whole(PAGE, page)?);
    }
    staged.push(journal);
    folder.publish(staged, |name| name == PAGE || charts::FILES.contains(&name))?;
    Ok(Some(collector.summaries))
}
