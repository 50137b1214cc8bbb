//! The files of a run.

use crate::metrics::Summary;
use crate::problem::Result;
use crate::report::formats::Formats;
use crate::report::{Report, cases, comparison, summary, trials, typeset};
use crate::scenario::{Presentation, ResultsFootprint, chart};
use crate::store::{self, Claim, Collector, Journal, Manifest, Shard};
use crate::tasks::publisher::Publisher;
use std::path::PathBuf;

const PAGE: &str = "index.html";
const SUMMARY: &str = "summary.csv";
const SUMMARY_JSON: &str = "summary.json";
pub(crate) const TRIALS: &str = "trials.csv";
const COMPARISON: &str = "comparison.csv";
const TEX: &str = "table.tex";
const MARKDOWN: &str = "table.md";
const SPREAD: &str = "spread.csv";
const TABLES: [&str; 4] = [COMPARISON, SPREAD, TEX, MARKDOWN];

/// The file to which a user is pointed. A shard has no charts, as it is only a part.
pub(crate) fn first_to_read(manifest: &Manifest, formats: &Formats) -> &'static str {
    if !formats.is_empty() && manifest.shard == Shard::WHOLE { PAGE } else { SUMMARY }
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
        for name in
            presentation.charts.iter().map(|chart| chart.name.as_str()).chain(chart::OF_RUNS)
        {
            let files = if name == chart::OF_SHARES { &mut claim.extras } else { &mut claim.names };
            files.extend(formats.files(name));
        }
        claim.names.push(PAGE.into());
    }
    claim
}

pub(super) struct RunFiles<'a, 'task> {
    pub publisher: &'a mut Publisher<'task>,
    pub manifest: &'a Manifest,
    pub presentation: &'a Presentation,
}

impl RunFiles<'_, '_> {
    /// Returns the summary of each case. If the task is stopped while the trials are written,
    /// nothing appears.
    pub fn publish(mut self, sources: &[Journal]) -> Result<Vec<Summary>> {
        let task = self.publisher.task;
        let mut csv = self.publisher.draft(TRIALS)?;
        let mut journal = self.publisher.draft(store::FINISHED)?;
        let mut collector = Collector::new(self.manifest, &self.presentation.measuring, sources)
            .comparing(self.presentation)?;
        let next_chunk = || task.go_on().and_then(|()| collector.next_chunk());
        trials::write_trials(
            self.manifest,
            &self.presentation.measuring.measures,
            next_chunk,
            &mut |bytes| csv.write(bytes),
            &mut |bytes| journal.write(bytes),
            task.options.threads,
        )?;
        self.publisher.add_draft(csv);
        self.add_reports(&collector.summaries)?;
        self.publisher.add_draft(journal);
        self.publisher.publish()?;
        Ok(collector.summaries)
    }

    /// Writes all but the trials again. If no charts are wanted, those that are there stay.
    pub fn redraw(mut self, journal: &Journal) -> Result<Vec<Summary>> {
        let collector = Collector::new(
            self.manifest,
            &self.presentation.measuring,
            std::slice::from_ref(journal),
        );
        let summaries = collector.comparing(self.presentation)?.sum_up()?;
        self.publisher.keep_formats();
        self.add_reports(&summaries)?;
        let keeps_charts = self.publisher.task.options.formats.is_empty();
        self.publisher.publish_beside(&|file| {
            file == TRIALS || (keeps_charts && (file == PAGE || Formats::is_drawing(file)))
        })?;
        Ok(summaries)
    }

    /// All that follows from the summaries.
    fn add_reports(&mut self, summaries: &[Summary]) -> Result<()> {
        ResultsFootprint::of(&self.manifest.scenario, self.presentation.charts.len())
            .require_for_reports()?;
        let report = Report::new(&self.manifest.scenario, &self.presentation.measuring, summaries);
        let mut tables = vec![
            (SUMMARY, summary::summary_csv(&report)),
            (SUMMARY_JSON, summary::summary_json(&report, self.manifest).into()),
        ];
        tables.extend(comparison::csv(&report).map(|csv| (COMPARISON, csv)));
        if self.manifest.shard == Shard::WHOLE {
            let table = cases::table(&report).without_displaced();
            tables.push((TEX, typeset::tex(&table).into()));
            tables.push((MARKDOWN, typeset::markdown(&table).into()));
        }
        tables.iter().try_for_each(|(name, bytes)| self.publisher.add(name, bytes))?;
        if self.manifest.shard == Shard::WHOLE {
            self.publisher.add_pieces(SPREAD, summary::spread_csv(&report))?;
        }
        #[cfg(feature = "charts")]
        if first_to_read(self.manifest, &self.publisher.task.options.formats) == PAGE {
            self.add_charts_and_page(
                &report,
                tables.iter().map(|&(name, _)| name).chain([SPREAD]),
            )?;
        }
        Ok(())
    }

    #[cfg(feature = "charts")]
    fn add_charts_and_page<'a>(
        &mut self,
        report: &Report,
        tables: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        use crate::report::{charts, incidents, page};

        let task = self.publisher.task;
        let formats = &task.options.formats;
        let charts =
            charts::draw_all(report, &self.presentation.charts, &mut |warning| task.warn(warning));
        charts.iter().try_for_each(|chart| self.publisher.add_drawing(&chart.name, &chart.svg))?;
        let files = self.publisher.linkable([TRIALS].into_iter().chain(tables).map(String::from));
        let program = task.program.portable();
        let scenario = report.portable_arguments();
        let incidents = incidents::list(report, &format!("{program} replay {scenario}"));
        let command = format!("{program} {scenario}{}", formats.option());
        let page = page::render(report, &charts, formats, &files, &incidents, &command);
        self.publisher.add(PAGE, page.as_bytes())
    }
}
