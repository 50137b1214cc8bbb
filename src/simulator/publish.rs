//! Writing all files of a run into its folder, so that they appear together or not at all.

use crate::problem::{Problem, Result, Screen};
use crate::progress::{Progress, Supervisor};
use crate::report::formats::Formats;
use crate::report::table::Table;
use crate::report::{Report, charts, comparison, files, incidents, page, summary, typeset};
use crate::run::{Claim, Collector, Folder, Journal, Manifest, Shard, Staged, Summary, store};
use crate::scenario::{Presentation, chart};
use crate::shell::{program_name, quote};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const PAGE: &str = "index.html";
const SUMMARY: &str = "summary.csv";
const SUMMARY_JSON: &str = "summary.json";
const TRIALS: &str = "trials.csv";
const COMPARISON: &str = "comparison.csv";
const TEX: &str = "table.tex";
const MARKDOWN: &str = "table.md";
const TABLES: [&str; 3] = [COMPARISON, TEX, MARKDOWN];

#[derive(Clone, Copy)]
pub(crate) struct Publication<'a> {
    /// As it was typed. The page shows only its name.
    pub program: &'a Path,
    pub formats: &'a Formats,
    pub threads: usize,
}

/// The file to which a user is pointed. A shard has no charts, as it is only a part.
pub(crate) fn first_to_read(manifest: &Manifest, formats: &Formats) -> &'static str {
    if !formats.is_empty() && manifest.shard == Shard::WHOLE { PAGE } else { SUMMARY }
}

fn chart_names(presentation: &Presentation) -> impl Iterator<Item = &str> {
    presentation.charts.iter().map(|chart| chart.name.as_str()).chain(chart::OF_RUNS)
}

/// The files that a run, a merge or a plot may write.
pub(crate) fn claim(
    manifest: &Manifest,
    presentation: &Presentation,
    formats: &Formats,
    inputs: &[PathBuf],
) -> Claim {
    let names = [TRIALS, SUMMARY, SUMMARY_JSON, store::FINISHED, store::UNFINISHED];
    let mut claim = Claim { extras: TABLES.map(String::from).into(), ..Claim::new(names, inputs) };
    if first_to_read(manifest, formats) == PAGE {
        for name in chart_names(presentation) {
            let files = if name == chart::OF_SHARES { &mut claim.extras } else { &mut claim.names };
            files.extend(formats.files(name));
        }
        claim.names.push(PAGE.into());
    }
    claim
}

/// What is to be written, and where.
pub(super) struct Publisher<'a> {
    pub folder: &'a Folder,
    pub manifest: &'a Manifest,
    pub presentation: &'a Presentation,
    pub publication: Publication<'a>,
    pub warn: &'a mut dyn FnMut(Problem),
}

impl Publisher<'_> {
    /// Returns the summary of each case, or `None` if `progress` is stopped before anything
    /// appears.
    pub fn publish(
        mut self,
        sources: &[Journal],
        progress: &Progress,
    ) -> Result<Option<Vec<Summary>>> {
        let Self { folder, manifest, publication, .. } = self;
        let mut trials = folder.stage(TRIALS)?;
        let mut journal = folder.stage(store::FINISHED)?;
        let mut collector = Collector::new(manifest, sources).comparing(self.presentation)?;
        let next_chunk = || if progress.is_stopped() { Ok(None) } else { collector.next_chunk() };
        files::write_trials(manifest, next_chunk, &mut trials, &mut journal, publication.threads)?;
        if progress.is_stopped() {
            return Ok(None);
        }
        let mut staged = vec![trials];
        staged.extend(self.stage_reports(&collector.summaries)?);
        staged.push(journal);
        self.put_in_place(staged, &[])?;
        Ok(Some(collector.summaries))
    }

    /// Writes all but the trials again. As those are the same, charts in other formats may stay.
    pub fn redraw(mut self, journal: &Journal) -> Result<Vec<Summary>> {
        let collector = Collector::new(self.manifest, std::slice::from_ref(journal));
        let summaries = collector.comparing(self.presentation)?.sum_up()?;
        let staged = self.stage_reports(&summaries)?;
        let mut kept: Vec<_> = chart_names(self.presentation).map(String::from).collect();
        if self.publication.formats.is_empty() {
            kept.extend(self.earlier_charts().into_iter().chain([PAGE.into()]));
        }
        self.put_in_place(staged, &kept)?;
        Ok(summaries)
    }

    /// All that follows from the summaries.
    fn stage_reports(&mut self, summaries: &[Summary]) -> Result<Vec<Staged>> {
        let Self { folder, manifest, publication: Publication { program, formats, .. }, .. } =
            *self;
        let report = Report::new(&manifest.scenario, summaries);
        let mut tables = vec![
            (SUMMARY, summary::summary_csv(&report)),
            (SUMMARY_JSON, summary::summary_json(&report, manifest).into()),
        ];
        tables.extend(comparison::csv(&report).map(|csv| (COMPARISON, csv)));
        if manifest.shard == Shard::WHOLE {
            let table = Table::of(&report);
            tables.push((TEX, typeset::tex(&table).into()));
            tables.push((MARKDOWN, typeset::markdown(&table).into()));
        }
        let staged = tables.iter().map(|(name, bytes)| folder.stage_whole(name, bytes));
        let mut staged = staged.collect::<Result<Vec<_>>>()?;
        if first_to_read(manifest, formats) != PAGE {
            return Ok(staged);
        }

        let charts = charts::draw_all(&report, &self.presentation.charts, self.warn);
        // Charts that share a title would each warn of its letters.
        let mut warned = HashSet::new();
        let mut warn_once = |warning: Problem| {
            if warned.insert(warning.as_warning(Screen::LOG)) {
                (self.warn)(warning);
            }
        };
        for chart in &charts {
            staged.extend(formats.stage(folder, &chart.name, &chart.svg, &mut warn_once)?);
        }
        let names = [TRIALS].into_iter().chain(tables.iter().map(|&(name, _)| name));
        let files =
            Vec::from_iter(names.filter(|name| folder.obstacle(name).is_none()).map(String::from));
        let program = quote(program_name(program));
        let scenario = report.portable_arguments();
        let incidents = incidents::list(&report, &format!("{program} replay {scenario}"));
        let command = format!("{program} {scenario}{}", formats.option());
        let page = page::render(&report, &charts, formats, &files, &incidents, &command);
        staged.push(folder.stage_whole(PAGE, page)?);
        Ok(staged)
    }

    /// Only the page tells which charts an earlier scenario had.
    fn earlier_charts(&self) -> Vec<String> {
        self.folder.read_earlier(PAGE).map_or(Vec::new(), |page| page::chart_names(&page))
    }

    /// Earlier reports go unless they are written again, or `kept` has their name or stem.
    fn put_in_place(self, staged: Vec<Staged>, kept: &[String]) -> Result<()> {
        let mut charts = self.earlier_charts();
        charts.extend(chart_names(self.presentation).map(String::from));
        let is_stale = |name: &str| !kept.iter().any(|kept| kept == name);
        let could_be_stale = |file: &str| match Formats::stem_of(file) {
            Some(stem) => charts.iter().any(|chart| chart == stem) && is_stale(stem),
            None => (file == PAGE || TABLES.contains(&file)) && is_stale(file),
        };
        self.folder.publish(staged, could_be_stale)?.into_iter().for_each(self.warn);
        Ok(())
    }
}
