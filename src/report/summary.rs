//! `summary.csv`, `summary.json` and `spread.csv`. Equal runs give equal bytes.

use super::Report;
use super::csv::to_csv;
use crate::metrics::{Figure, Number, Target, TargetVerdict};
use crate::protocol::Property;
use crate::scenario::{Coordinates, DataFile, Dimension, RumorField, Sweep, Term};
use crate::store::{Manifest, Shard};
use serde::{Serialize, Serializer};

/// Of `summary.json`. It stays while that only gains fields.
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
#[serde(untagged)]
enum SummaryCell {
    Text(String),
    Number(Option<Number>),
}

/// A name, and the cell of each case.
type SummaryColumn<'a> = (String, Box<dyn Fn(usize) -> SummaryCell + 'a>);

fn whole(count: u64) -> SummaryCell {
    SummaryCell::Number(Some(Number::Whole(count)))
}

fn naming(cases: &[Coordinates]) -> Vec<SummaryColumn<'_>> {
    let text = |name: &str, term: fn(&Coordinates) -> &Term| -> SummaryColumn {
        (name.into(), Box::new(move |case| SummaryCell::Text(term(&cases[case]).to_string())))
    };
    vec![
        ("case".into(), Box::new(move |case| whole(case as u64))),
        text("protocol", |case| &case.protocol),
        ("nodes".into(), Box::new(move |case| whole(cases[case].nodes.into()))),
        text("failures", |case| &case.failures),
        text("timing", |case| &case.timing),
    ]
}

/// The case, its figures, and then each number that varies.
fn columns<'a>(report: &'a Report) -> Vec<SummaryColumn<'a>> {
    let mut columns = naming(&report.scenario.cases);
    for (name, figure) in report.measuring.figures() {
        if figure == Figure::TargetShare {
            let verdict =
                |case: usize| report.summaries[case].verdict().map_or("", TargetVerdict::name);
            columns.push((
                "target".into(),
                Box::new(move |case| SummaryCell::Text(verdict(case).into())),
            ));
        }
        let cell = move |case: usize| SummaryCell::Number(report.summaries[case].figure(figure));
        columns.push((name, Box::new(cell)));
    }
    columns.extend(varying(&report.scenario.cases, &report.sweep));
    columns
}

fn varying<'a>(cases: &'a [Coordinates], sweep: &'a Sweep) -> Vec<SummaryColumn<'a>> {
    let mut columns: Vec<SummaryColumn> = Vec::new();
    let plain =
        |term: &Term| term.as_count().map(Number::Whole).or(term.as_number().map(Number::Real));
    let is_part = |numbers: &Dimension| numbers.path.contains('.');
    for numbers in sweep.varying_numbers().filter(is_part) {
        let name = numbers.path.clone();
        columns.push((
            name,
            Box::new(move |case| SummaryCell::Number(numbers.value_of(case).and_then(plain))),
        ));
    }
    // A formula is one value of its sweep, and yet gives several numbers.
    for field in RumorField::ALL {
        let number = |case: &Coordinates| field.given(case);
        if cases.iter().any(|case| number(case) != number(&cases[0])) {
            let cell = move |case: usize| whole(field.value(&cases[case]));
            columns.push((field.name().into(), Box::new(cell)));
        }
    }
    columns
}

pub(crate) fn summary_csv(report: &Report) -> Vec<u8> {
    csv(&columns(report), report.summaries.len())
}

/// The columns of `summary.csv` that need no trials.
pub(crate) fn cases_csv(cases: &[Coordinates]) -> Vec<u8> {
    let sweep = Sweep::of(cases);
    csv(&Vec::from_iter(naming(cases).into_iter().chain(varying(cases, &sweep))), cases.len())
}

fn csv(columns: &[SummaryColumn], cases: usize) -> Vec<u8> {
    let header = columns.iter().map(|(name, _)| SummaryCell::Text(name.clone())).collect();
    let row = |case| Vec::from_iter(columns.iter().map(|(_, cell)| cell(case)));
    to_csv("", [header].into_iter().chain((0..cases).map(row)))
}

/// The numbers behind `spread.svg`, in pieces.
pub(crate) fn spread_csv<'a>(report: &Report<'a>) -> impl Iterator<Item = Vec<u8>> + use<'a> {
    let cases = report.summaries.iter().enumerate().filter_map(|(case, summary)| {
        let points = summary.finished.as_ref()?.growth.points.iter();
        Some(to_csv("", points.map(|&(time, share)| (case, time, share))))
    });
    ["case,time,informed_share\n".into()].into_iter().chain(cases)
}

/// A case as an object of JSON, with its fields in the order of the columns.
struct JsonCase<'a>(&'a [SummaryColumn<'a>], usize);

impl Serialize for JsonCase<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, cell)| (name, cell(self.1))))
    }
}

pub(crate) fn summary_json(report: &Report, manifest: &Manifest) -> String {
    #[derive(Serialize)]
    struct File<'a> {
        format_version: u32,
        program_version: &'a str,
        sampling_version: u32,
        seed: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        shard: Option<Shard>,
        scenario: Resolved<'a>,
        cases: Vec<JsonCase<'a>>,
    }
    #[derive(Serialize)]
    struct Resolved<'a> {
        title: &'a str,
        protocol: Vec<String>,
        nodes: Vec<u32>,
        failures: Vec<String>,
        timing: Vec<String>,
        trials: u64,
        seed: u64,
        rumor_bits: serde_json::Value,
        time_unit: &'a str,
        require: Vec<&'a str>,
        max_requests: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        target: Option<Target>,
        data_files: &'a [DataFile],
    }
    fn distinct<T: Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> Vec<T> {
        values.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }
    let scenario = report.scenario;
    let cases = &report.scenario.cases;
    let columns = columns(report);
    let lengths = distinct(cases.iter().map(|case| case.rumor_bits));
    let file = File {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION"),
        sampling_version: manifest.sampling_version,
        seed: scenario.seed,
        shard: Some(manifest.shard).filter(|&shard| shard != Shard::WHOLE),
        scenario: Resolved {
            title: &scenario.title,
            protocol: distinct(cases.iter().map(|case| case.protocol.to_string())),
            nodes: distinct(cases.iter().map(|case| case.nodes)),
            failures: distinct(cases.iter().map(|case| case.failures.to_string())),
            timing: distinct(cases.iter().map(|case| case.timing.to_string())),
            trials: scenario.trials,
            seed: scenario.seed,
            rumor_bits: if let [only] = lengths[..] { only.into() } else { lengths.into() },
            time_unit: &scenario.time_unit,
            require: scenario.require.iter().map(Property::name).collect(),
            max_requests: scenario.max_requests,
            target: report.measuring.target,
            data_files: &scenario.data,
        },
        cases: (0..cases.len()).map(|case| JsonCase(&columns, case)).collect(),
    };
    serde_json::to_string_pretty(&file).expect("a summary is plain data") + "\n"
}
