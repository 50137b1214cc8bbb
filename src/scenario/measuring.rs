//! Reading `measure`, `percentiles` and `target`.

use super::description::Description;
use super::file::with_fields;
use super::form::Form;
use super::syntax::{Kind, Value};
use crate::metrics::{Measuring, Statistic, Target};
use crate::model::{CounterName, Measure};
use crate::problem::Result;

const MEASURES: [&str; 6] =
    ["InformedBy(4)", "TimeTo(0.5)", "MeanTime", "Copies", "MaxLoad", "Counter(\"retries\")"];
const TARGET: &str = "Within(time: 200, share: 1.0, probability: 0.99)";
const MAX_PERCENTILES: usize = 20;

impl Description {
    /// What its text asks for, unless that cannot be read.
    pub fn measuring(&self) -> Option<Measuring> {
        with_fields(&self.text(), read).ok()
    }
}

pub(super) fn read(scenario: &Form) -> Result<Measuring> {
    let mut measuring = Measuring::default();
    for entry in scenario.field("measure").map_or(&[][..], Value::items) {
        for measure in measures(entry)? {
            if !measuring.measures.contains(&measure) {
                measuring.measures.push(measure);
            }
            if measuring.measures.len() > Measure::MAX {
                let problem =
                    entry.problem(format!("there are more than {} measures", Measure::MAX));
                return Err(
                    problem.remedy("keep fewer; spread.csv has the share informed at many times")
                );
            }
        }
    }
    if let Some(given) = scenario.field("percentiles").filter(|given| !given.items().is_empty()) {
        for percent in given.each(percentile)? {
            if !Statistic::USUAL_PERCENTILES
                .iter()
                .chain(&measuring.percentiles)
                .any(|&it| it == percent)
            {
                measuring.percentiles.push(percent);
            }
            if measuring.percentiles.len() > MAX_PERCENTILES {
                let problem =
                    given.problem(format!("there are more than {MAX_PERCENTILES} percentiles"));
                return Err(problem.remedy("keep fewer; trials.csv has every value"));
            }
        }
    }
    measuring.target = scenario.field("target").map(target).transpose()?;
    Ok(measuring)
}

/// A list or a range in an entry stands for several.
fn measures(entry: &Value) -> Result<Vec<Measure>> {
    let form = entry.form("a measure", &MEASURES)?;
    let plain = |measure| form.fields([]).map(|[]| vec![measure]);
    match form.name {
        "InformedBy" => form.only()?.each(|it| Ok(Measure::InformedBy(it.amount("a time")?.value))),
        "TimeTo" => form.only()?.each(|it| share(it, "a share of the nodes").map(Measure::TimeTo)),
        "Counter" => form.only()?.each(counter),
        "MeanTime" => plain(Measure::MeanTime),
        "Copies" => plain(Measure::Copies),
        _ => plain(Measure::MaxLoad),
    }
}

fn share(value: &Value, what: &str) -> Result<f64> {
    value.number(what, 1e-12..=1.0)
}

fn counter(value: &Value) -> Result<Measure> {
    CounterName::new(&value.string("the name of a counter")?).map(Measure::Counter).ok_or_else(
        || {
            let most = CounterName::MAX_BYTES;
            let problem = value.problem("the name of a counter must suit a column");
            problem.remedy(format!(
                "use 1 to {most} letters, digits, `_`, `-` and `.`, here and in the protocol"
            ))
        },
    )
}

fn percentile(value: &Value) -> Result<f64> {
    match value.number("a percentile", 1e-9..=100.0)? {
        100.0 => Err(value
            .problem("the 100th percentile is the maximum")
            .remedy("leave it out; the columns that end in `_max` have it")),
        percent => Ok(percent),
    }
}

fn target(value: &Value) -> Result<Target> {
    let form = value.form_or_bare("a target", TARGET)?;
    let given = form.fields(["time", "share", "probability"])?;
    if let Some(list) =
        given.into_iter().flatten().find(|it| matches!(it.kind, Kind::List(_) | Kind::Range { .. }))
    {
        let remedy = "give one value; `measure: [InformedBy([100, 200])]` looks at several times";
        return Err(list.problem("a target does not sweep").remedy(remedy));
    }
    let [time, share_given, probability] = given;
    let probability = probability.map(|value| match share(value, "`probability`")? {
        1.0 => Err(value
            .problem("no number of trials can show a probability of 1")
            .remedy("use 0.999, or `require: [AllInformed]` to fail at the first missed node")),
        probability => Ok(probability),
    });
    Ok(Target {
        time: time.map(|value| value.amount("`time`")).transpose()?.map(|time| time.value),
        share: share_given.map_or(Ok(1.0), |value| share(value, "`share`"))?,
        probability: probability.unwrap_or(Ok(0.99))?,
    })
}
