//! The table of a run's cases. No time in it may look better than it is.

use super::Report;
use super::table::{self, Column, Need, Table};
use crate::metrics::{Figure, Metric, Standing, Statistic, Summary};
use crate::model::Measure;
use crate::numbers::{grouped, percent, rounded};
use crate::prose::shorten;
use crate::protocol::Property;
use crate::scenario::Coordinates;

/// The case number, what varies, and the main figures.
pub(crate) fn table(report: &Report) -> Table {
    let (summaries, measuring) = (report.summaries, report.measuring);
    let mut columns = table::naming(&report.sweep, &Vec::from_iter(0..summaries.len()));
    let mut cells = Cells { summaries, explained: Vec::new() };
    let traffic = traffic(report);
    let has_own = !(traffic.is_empty()
        && measuring.measures.is_empty()
        && measuring.percentiles.is_empty()
        && measuring.target.is_none());
    let lesser = |need| if has_own { Need::Displaced } else { need };
    let [spread, completion] =
        [Metric::Spread, Metric::Completion].map(|it| move |of| Figure::Of(it, of));

    let mean = cells.column("spread", spread(Statistic::Mean));
    columns.push(explained(mean, meaning(report, Metric::Spread)));
    columns.push(cells.column("±95%", spread(Statistic::Ci95)).attached());
    columns.push(cells.column("p99", spread(Statistic::P99)).attached().needed(if has_own {
        Need::Detail(1)
    } else {
        Need::Wanted(1)
    }));
    for statistic in measuring.percentiles.iter().copied().map(Statistic::Percentile) {
        columns.push(cells.column(&statistic.to_string(), spread(statistic)).attached());
    }
    for &measure in &measuring.measures {
        columns
            .push(cells.column(&measure.to_string(), Figure::Measured(measure, Statistic::Mean)));
        let interval = cells.column("±95%", Figure::Measured(measure, Statistic::Ci95));
        columns.push(interval.attached().needed(Need::Detail(2)));
    }
    let mean =
        cells.column("completion", completion(Statistic::Mean)).needed(lesser(Need::Wanted(2)));
    // These two say nothing new if all is well. Brackets show too that nodes were missed.
    let unless = |is_well, number| if is_well { Need::Detail(number) } else { Need::Essential };
    let of_informed = unless(has_own || summaries.iter().all(|summary| summary.missed() == 0), 1);
    let of_verdict = unless(Summary::standing_of_promises(summaries) == Standing::Held, 4);
    let of_requests = if has_own { Need::Detail(0) } else { Need::Wanted(0) };
    columns.extend([
        explained(mean, meaning(report, Metric::Completion)),
        cells
            .column("±95%", completion(Statistic::Ci95))
            .attached()
            .needed(lesser(Need::Detail(3))),
        cells.column("p99", completion(Statistic::P99)).attached().needed(lesser(Need::Detail(2))),
        cells
            .column("informed", Figure::Of(Metric::InformedShare, Statistic::Mean))
            .needed(of_informed),
        cells.column("requests", Figure::Of(Metric::Requests, Statistic::Mean)).needed(of_requests),
        cells
            .column("max bits", Figure::Of(Metric::MaxBits, Statistic::Max))
            .needed(lesser(Need::Detail(0))),
    ]);
    columns.extend(traffic);
    if measuring.target.is_some() {
        let verdicts = summaries.iter().map(|it| it.verdict().map_or("–", |it| it.name()).into());
        let good = cells.column("good", Figure::TargetShare);
        columns
            .push(explained(good, "Good is the share of trials that reached the target.".into()));
        columns.push(Column::text("target", verdicts).attached());
    }
    columns.push(Column::text("verdict", summaries.iter().map(verdict)).needed(of_verdict));
    Table { columns, notes: Vec::new() }
}

/// The bits that flowed, in copies of the rumor. There are none unless some case is `Shared`.
fn traffic(report: &Report) -> Vec<Column> {
    let copies = |metric, case: usize| {
        let bits = f64::from(report.summaries[case].figure(Figure::Of(metric, Statistic::Mean))?);
        let Coordinates { nodes, rumor_bits, .. } = report.scenario.cases[case];
        let hosts = if metric == Metric::SentBits { nodes } else { 1 };
        Some(rounded(bits / (f64::from(hosts) * rumor_bits as f64), 3))
    };
    let column = |(title, metric, meaning): (_, _, &str)| {
        let cells = Vec::from_iter((0..report.summaries.len()).map(|case| copies(metric, case)));
        cells.iter().any(Option::is_some).then(|| {
            let cells = cells.into_iter().map(|cell| cell.unwrap_or("–".into()));
            explained(Column::numbers(title, cells), meaning.into())
        })
    };
    let columns = [
        ("sent", Metric::SentBits, "Sent is what a node sent on average, in copies of the rumor."),
        ("busiest", Metric::BusiestBits, "Busiest is the most that one node sent."),
    ];
    columns.into_iter().filter_map(column).collect()
}

fn explained(mut column: Column, meaning: String) -> Column {
    column.notes.insert(0, meaning);
    column
}

/// Makes columns of figures, and explains each mark in the first column that has it.
struct Cells<'a> {
    summaries: &'a [Summary],
    explained: Vec<String>,
}

impl Cells<'_> {
    fn column(&mut self, title: &str, figure: Figure) -> Column {
        let (summaries, mut notes) = (self.summaries, Vec::new());
        let mut explain = |note: String| {
            if !self.explained.contains(&note) {
                self.explained.push(note.clone());
                notes.push(note);
            }
        };
        let cells = summaries.iter().map(|it| cell(it, figure, &mut explain).unwrap_or("–".into()));
        let column = Column::numbers(title, cells);
        Column { notes, ..column }
    }
}

fn cell(summary: &Summary, figure: Figure, explain: &mut dyn FnMut(String)) -> Option<String> {
    let value = f64::from(summary.figure(figure)?);
    let missed_share = summary.missed() as f64 / summary.finished_trials().max(1) as f64;
    let is_mean_time = matches!(figure, Figure::Measured(Measure::MeanTime, _));
    let is_of_reached = (figure.is_time_of_all() || is_mean_time) && missed_share > 0.0;
    let mut text = match figure.statistic() {
        _ if value == f64::INFINITY && figure.is_time() => return Some("never".into()),
        Some(Statistic::Percentile(percent))
            if figure.is_time_of_all() && 100.0 * missed_share > 100.0 - percent =>
        {
            return Some("never".into());
        }
        Some(Statistic::Ci95) if matches!(figure, Figure::Measured(Measure::InformedBy(_), _)) => {
            return Some(rounded(100.0 * value, 2) + "%");
        }
        Some(Statistic::Ci95) => return Some(rounded(value, 2)),
        _ if figure.is_share() && figure.metric().is_none() && summary.is_partial(figure) => {
            explain(
                "< Too high, since it leaves out trials that were given up before then.".into(),
            );
            return Some(format!("<{}", percent(value)));
        }
        _ if figure.is_share() => return Some(percent(value)),
        _ => rounded(value, 4),
    };
    if let Some(statistic) = figure.statistic().filter(|_| summary.is_thin(figure)) {
        explain(format!(
            "~ Too few trials for a {statistic}, which needs {}.",
            grouped(statistic.trials_needed())
        ));
        text.insert(0, '~');
    }
    if summary.is_partial(figure) && figure.statistic() != Some(Statistic::Max) {
        explain("> Too low, since it leaves out the unfinished trials.".into());
        text.insert(0, '>');
    }
    if is_of_reached {
        explain("A time in brackets covers only the nodes that were reached.".into());
        text = format!("({text})");
    }
    Some(text)
}

fn verdict(summary: &Summary) -> String {
    match (summary.broken.count, summary.unfinished.count) {
        (0, 0) if summary.trials == 0 => "no trials".into(),
        (0, 0) if summary.missed() > 0 => "missed nodes".into(),
        (0, 0) => "ok".into(),
        (0, unfinished) => format!("{unfinished} unfinished"),
        (broken, _) => format!("{broken} BROKEN"),
    }
}

fn meaning(report: &Report, time: Metric) -> String {
    let unit = report.unit_of(0..report.summaries.len());
    let unit = if unit.is_empty() { unit } else { format!(", in {}", shorten(&unit, 40)) };
    let is_stopped = |summary: &Summary| summary.failed().contains(Property::Terminates);
    match time {
        Metric::Spread => format!("Spread is the time until the last node is informed{unit}."),
        _ if report.summaries.iter().any(is_stopped) => {
            "Completion is the time until the last call has ended, or gossip is stopped.".into()
        }
        _ => "Completion is the time until the last call has ended.".into(),
    }
}
