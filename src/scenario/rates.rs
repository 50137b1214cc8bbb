//! Reading `bandwidth` and `Shared`.

use super::form::Form;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::units::TimeUnit;
use super::values::Spelled;
use crate::model::{Bandwidth, MAX_NODES, Rates, Sharing};
use crate::problem::Result;
use crate::random::Weights;
use crate::spelling::fold;

pub(super) const RATES: &str = "Rates(up: \"20 Mbit/s\", down: \"100 Mbit/s\")";
pub(super) const SHARED: &str = "Shared(uploads: 8, source_rate: \"1 Gbit/s\")";
const FORMS: [&str; 4] = [
    RATES,
    "Mixture([(0.8, \"50 Mbit/s\"), (0.2, \"1 Gbit/s\")])",
    "InTurn([\"50 Mbit/s\", \"1 Gbit/s\"])",
    "FromGraph",
];

/// A rate, or `Unlimited`.
pub(super) fn read_limit(
    value: &Value,
    what: &str,
    unit: TimeUnit,
) -> Result<Spelled<Option<f64>>> {
    match value.kind {
        Kind::Form { name, .. } if ["unlimited", "none"].contains(&fold(name).as_str()) => {
            Ok(Spelled::new(None, Term::word("Unlimited")))
        }
        _ => Ok(value.rate(what, unit)?.map(Some)),
    }
}

/// `FromGraph` has no rates until it is known which graph it goes with.
pub(super) fn read_bandwidth(value: &Value, unit: TimeUnit) -> Result<Spelled<Option<Bandwidth>>> {
    let limit = read_limit(value, "`bandwidth`", unit);
    if limit.is_ok() || !matches!(value.kind, Kind::Form { .. }) {
        return Ok(limit?.map(|rate| rate.map(Bandwidth::Same)));
    }
    let form = value.form("a bandwidth", &FORMS)?;
    let bandwidth = match form.name {
        "Rates" => read_rates(value, unit)?.map(|rates| Bandwidth::InTurn([rates].into())),
        "InTurn" => {
            let items = form.only()?.alternatives()?.iter().map(|item| read_rates(item, unit));
            Spelled::list(items)?.map(|rates| Bandwidth::InTurn(rates.into())).within(form.name, "")
        }
        "Mixture" => read_mixture(&form, unit)?,
        _ => form.bare(Bandwidth::BySite([].into()))?,
    };
    Ok(bandwidth.map(Some))
}

fn read_mixture(form: &Form, unit: TimeUnit) -> Result<Spelled<Bandwidth>> {
    let parts = form.pairs("a weight and a rate", |weight, rates| {
        Ok(weight.amount("a weight")?.beside(read_rates(rates, unit)?))
    })?;
    let weights = Weights::new(parts.value.iter().map(|&(weight, _)| weight));
    let weights = weights.ok_or_else(|| form.misshapen("needs a part with a weight above zero"))?;
    Ok(parts
        .map(|parts| Bandwidth::Mixture(parts.iter().map(|&(_, rates)| rates).collect(), weights)))
}

/// One rate for both ways, or `Rates`.
fn read_rates(value: &Value, unit: TimeUnit) -> Result<Spelled<Rates>> {
    if !matches!(value.kind, Kind::Form { .. }) {
        return Ok(value.rate("a rate", unit)?.map(|rate| Rates { up: rate, down: rate }));
    }
    let form = value.form("the rates of a host", &[RATES])?;
    form.allow_only(&["up", "down"])?;
    let up = form.required("up")?.rate("`up`", unit)?;
    let down = form.required("down")?.rate("`down`", unit)?;
    let term = Term::form(form.name, [("up", up.term), ("down", down.term)]);
    Ok(Spelled::new(Rates { up: up.value, down: down.value }, term))
}

pub(super) fn read_sharing(form: &Form, unit: TimeUnit) -> Result<Spelled<Sharing>> {
    let [uploads, source_rate] = form.fields(["uploads", "source_rate"])?;
    let uploads =
        uploads.map(|it| it.count_or_all("`uploads`", 1..=MAX_NODES.into())).transpose()?;
    let source_rate = source_rate.map(|value| read_rates(value, unit)).transpose()?;
    let sharing = Sharing {
        uploads: uploads.as_ref().map_or(MAX_NODES, |uploads| uploads.value as u32),
        source_rate: source_rate.as_ref().map(|rates| rates.value),
    };
    let fields = uploads.map(|it| ("uploads", it.term)).into_iter();
    let fields = fields.chain(source_rate.map(|it| ("source_rate", it.term)));
    Ok(Spelled::new(sharing, Term::named(form.name, fields.collect())))
}
