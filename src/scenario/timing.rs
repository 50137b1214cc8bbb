//! Reading `timing`, and unfolding the sweeps inside `Async`.

use super::distributions::Distributions;
use super::fields;
use super::form::Form;
use super::limits::{MAX_CASES, too_many_cases};
use super::links::LinkReader;
use super::named;
use super::partitions::{self, SPLIT};
use super::rates::{self, RATES, SHARED};
use super::syntax::Value;
use super::term::Term;
use super::units::TimeUnit;
use super::values::Spelled;
use crate::model::{Bandwidth, Contention, Detector, LogP, SiteNames, Timing};
use crate::problem::{Problem, Result};
use std::sync::Arc;

const LOG_P: &str = "LogP(overhead: 1.0, gap: 1.0)";
const MAX_RETRIES: u64 = 1000;
/// Those that have several parameters.
pub(super) const FORMS: [&str; 4] = [LOG_P, SPLIT, RATES, SHARED];

/// A timing, and the fields that were given for it.
#[derive(Clone)]
pub(super) struct Timed {
    pub timing: Timing,
    fields: Vec<(&'static str, Term)>,
    /// Why it cannot serve a protocol that makes calls, if it cannot.
    pub bar_to_calls: Option<Arc<Problem>>,
}

impl Timed {
    pub fn plain(timing: Timing) -> Self {
        Self { timing, fields: Vec::new(), bar_to_calls: None }
    }

    pub fn term(&self) -> Term {
        if self.timing.in_rounds {
            Term::named("Rounds", self.fields.clone())
        } else {
            Term::form("Async", self.fields.iter().cloned())
        }
    }
}

/// Reads one timing, or a list of them.
pub(super) fn read_all(
    given: &Value,
    distributions: &mut Distributions,
    links: &mut LinkReader,
) -> Result<Vec<Timed>> {
    for list in given.items().iter().flat_map(partitions::site_lists) {
        links.note_named_sites(&named::read_sites(list)?.value);
    }
    let mut timings = Vec::new();
    for value in given.alternatives()? {
        timings.extend(read(value, distributions, links)?);
        if timings.len() > MAX_CASES {
            return Err(too_many_cases(value));
        }
    }
    Ok(timings)
}

fn read(
    value: &Value,
    distributions: &mut Distributions,
    links: &mut LinkReader,
) -> Result<Vec<Timed>> {
    let form = value.form("a timing", &["Rounds(loss: 0.1)", "Async(link_delay: 1.0)"])?;
    if form.name == "Rounds" {
        let mut sweep = Timings(vec![Timed::plain(Timing::rounds())]);
        return sweep.vary_loss(form.fields(["loss"])?[0]).map(|()| sweep.0);
    }
    let [link_delay, jitter, speed, processing, detector, retries, _, loss, _, _] =
        form.fields(fields::OF_ASYNC)?;
    // `None` is one of their values, and so is part of a case's name.
    let [bandwidth, contention, partition] =
        ["bandwidth", "contention", "partition"].map(|name| form.written(name));
    let mut sweep = Timings(vec![Timed::plain(Timing::default())]);
    sweep.vary(
        "link_delay",
        link_delay,
        |value| links.read(value, "`link_delay`", distributions),
        |timing| &mut timing.link_delay,
    )?;
    sweep.vary(
        "jitter",
        jitter,
        |value| distributions.read(value, "`jitter`"),
        |timing| &mut timing.jitter,
    )?;
    sweep.vary(
        "speed",
        speed,
        |value| read_speed(value, distributions),
        |timing| &mut timing.speed,
    )?;
    sweep.vary(
        "processing",
        processing,
        |value| distributions.read(value, "`processing`"),
        |timing| &mut timing.processing,
    )?;
    sweep.vary(
        "detector",
        detector,
        |value| read_detector(value, distributions),
        |timing| &mut timing.detector,
    )?;
    sweep.vary(
        "retries",
        retries,
        |value| Ok(value.spelled_count("`retries`", 0..=MAX_RETRIES)?.map(|count| count as u16)),
        |timing| &mut timing.retries,
    )?;
    let unit = links.time_unit;
    sweep.vary(
        "bandwidth",
        bandwidth,
        |value| rates::read_bandwidth(value, unit),
        |timing| &mut timing.bandwidth,
    )?;
    sweep.vary_loss(loss)?;
    sweep.vary(
        "contention",
        contention,
        |value| read_contention(value, unit),
        |timing| &mut timing.contention,
    )?;
    sweep.vary("partition", partition, partitions::read, |timing| &mut timing.partition)?;
    join_fields(&mut sweep.0, &form, distributions, links).map(|()| sweep.0)
}

/// Makes sure that the fields of each `Async` go together, and fills in what follows from several.
fn join_fields(
    timings: &mut [Timed],
    form: &Form,
    distributions: &mut Distributions,
    links: &mut LinkReader,
) -> Result<()> {
    let value = form.value;
    if partitions::site_lists(value).next().is_some() {
        let mut lists = site_lists(timings).into_iter();
        lists.try_for_each(|sites| partitions::require_sites(value, sites))?;
    }
    let lacks_timeout = |name: &str, why: &str| {
        let problem = form.written(name).unwrap_or(value);
        let problem = problem.problem(format!("`{name}` needs a `Timeout`, {why}"));
        problem.remedy("add `detector: Timeout(5.0)`, with a time longer than a round trip")
    };
    let [of_loss, of_partition] = ["loss", "partition"].map(|name| {
        Arc::new(lacks_timeout(name, "or a caller would wait for ever for a lost message"))
    });
    for Timed { timing, bar_to_calls, .. } in timings {
        if timing.timeout().is_none() && timing.retries > 0 {
            return Err(lacks_timeout("retries", "after which a request is sent again"));
        }
        if timing.timeout().is_none() && timing.is_lossy() {
            *bar_to_calls = Some(if timing.loss > 0.0 { &of_loss } else { &of_partition }.clone());
        }
        require_sharing(timing, form)?;
        if let Some(Bandwidth::BySite(rates)) = &mut timing.bandwidth {
            let place = form.required("bandwidth")?;
            *rates = links.rates_of_sites(&timing.link_delay, place, &mut distributions.files)?;
        }
    }
    Ok(())
}

/// Makes sure that `Shared` is there if and only if it has rates to share.
fn require_sharing(timing: &Timing, form: &Form) -> Result<()> {
    let (field, message) = match (&timing.bandwidth, timing.sharing()) {
        (None, Some(_)) => {
            let problem = form.required("contention")?.problem("`Shared` needs a `bandwidth`");
            return Err(problem.remedy("add one, as in `bandwidth: \"50 Mbit/s\"`"));
        }
        (_, Some(_)) => return Ok(()),
        _ if timing.link_delay.rack_levels().any(|racks| racks.uplink.is_some()) => {
            ("link_delay", "an `uplink` needs `Shared`")
        }
        (None | Some(Bandwidth::Same(_)), _) => return Ok(()),
        _ => ("bandwidth", "rates that differ between hosts or directions need `Shared`"),
    };
    Err(form
        .required(field)?
        .problem(message)
        .remedy("write `contention: Shared` for all its cases"))
}

struct Timings(Vec<Timed>);

impl Timings {
    fn vary_loss(&mut self, given: Option<&Value>) -> Result<()> {
        self.vary("loss", given, |value| value.fraction("`loss`"), |timing| &mut timing.loss)
    }

    /// Combines every timing so far with each value of a field.
    fn vary<T: Clone>(
        &mut self,
        name: &'static str,
        given: Option<&Value>,
        read: impl FnMut(&Value) -> Result<Spelled<T>>,
        field: fn(&mut Timing) -> &mut T,
    ) -> Result<()> {
        let Some(given) = given else { return Ok(()) };
        let choices = given.each(read)?;
        if self.0.len() * choices.len() > MAX_CASES {
            return Err(too_many_cases(given));
        }
        for before in std::mem::take(&mut self.0) {
            for choice in &choices {
                let mut timed = before.clone();
                *field(&mut timed.timing) = choice.value.clone();
                timed.fields.push((name, choice.term.clone()));
                self.0.push(timed);
            }
        }
        Ok(())
    }
}

fn read_speed(
    value: &Value,
    distributions: &mut Distributions,
) -> Result<Spelled<crate::random::Distribution>> {
    let speed = distributions.read(value, "`speed`")?;
    if speed.value.reaches_zero() {
        return Err(value
            .problem("`speed` must be above zero, or a node would never finish its work")
            .remedy(
                "use a positive speed or lower end; for nodes that do nothing, use `failures`",
            ));
    }
    Ok(speed)
}

fn read_detector(value: &Value, distributions: &mut Distributions) -> Result<Spelled<Detector>> {
    let form = value.form("a detector", &["RoundTrip", "After(5.0)", "Timeout(5.0)"])?;
    Ok(match form.name {
        "After" => {
            distributions.read(form.only()?, "the delay")?.map(Detector::After).within("After", "")
        }
        "Timeout" => {
            form.only()?.positive("a `Timeout`")?.map(Detector::Timeout).within("Timeout", "")
        }
        _ => form.bare(Detector::RoundTrip)?,
    })
}

fn read_contention(value: &Value, unit: TimeUnit) -> Result<Spelled<Option<Contention>>> {
    let form = value.form("a kind of contention", &["None", LOG_P, SHARED])?;
    let contention = match form.name {
        "None" => return form.bare(None),
        "Shared" => rates::read_sharing(&form, unit)?.map(Contention::Shared),
        _ => read_amounts(&form, ["overhead", "gap"])?.map(|[overhead, gap]| {
            Contention::LogP(LogP { overhead: overhead.unwrap_or(0.0), gap: gap.unwrap_or(0.0) })
        }),
    };
    Ok(contention.map(Some))
}

/// Reads a form whose fields are all numbers, and may be left out.
fn read_amounts<const N: usize>(
    form: &Form,
    names: [&'static str; N],
) -> Result<Spelled<[Option<f64>; N]>> {
    let mut amounts = [None; N];
    let mut fields = Vec::new();
    for (index, given) in form.fields(names)?.into_iter().enumerate() {
        let Some(given) = given else { continue };
        let amount = given.amount(&format!("`{}`", names[index]))?;
        amounts[index] = Some(amount.value);
        fields.push((names[index], amount.term));
    }
    Ok(Spelled::new(amounts, Term::form(form.name, fields)))
}

/// The names of the sites of each timing. Those that share a file come once.
pub(super) fn site_lists(timings: &[Timed]) -> Vec<Option<&SiteNames>> {
    let mut lists: Vec<_> = timings.iter().map(|timed| timed.timing.link_delay.sites()).collect();
    lists.dedup_by_key(|sites| sites.map(std::ptr::from_ref));
    lists
}
