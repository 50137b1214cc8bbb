//! Reading a `Chart`: what to draw, and how.

use super::arrangement::Arrangement;
use super::dimensions::Sweep;
use super::form::Form;
use super::formula::Formula;
use super::limits::MAX_NUMBER;
use super::syntax::{Kind, Value};
use super::term::Term;
use crate::metrics::Figure;
use crate::problem::Result;
use crate::prose::shorten;
use crate::spelling::{fold, suggest};
use indexmap::IndexSet;

/// The names of the charts that every run, and every replay, may write.
pub(crate) const OF_RUNS: [&str; 5] = ["completion", OF_SHARES, "distribution", "spread", "cost"];
pub(crate) const OF_SHARES: &str = "share-informed";
pub(crate) const OF_REPLAYS: [&str; 2] = ["timeline", "tree"];
pub(crate) const OF_LAWS: &str = "law";
/// How those of a check start.
pub(crate) const OF_CHECKS: &str = "counterexample-";

const EXAMPLE: &str = "Chart(name: \"p99\", x: \"nodes\", y: \"spread_p99\")";
const FIELDS: [&str; 20] = [
    "name", "x", "y", "series", "panels", "x_scale", "y_scale", "x_min", "x_max", "y_min", "y_max",
    "x_label", "y_label", "title", "legend", "width", "height", "bare", "theory", "curves",
];
const MAX_NAME_LETTERS: usize = 50;
/// More could not be told apart.
pub(crate) const MAX_CURVES: usize = 6;

#[derive(Clone)]
pub(crate) struct Chart {
    /// The stem of its files.
    pub name: String,
    pub arrangement: Arrangement,
    pub y: Figure,
    pub options: ChartOptions,
}

/// The defaults leave everything to the chart.
#[derive(Clone, Default)]
pub(crate) struct ChartOptions {
    pub x: AxisOptions,
    pub y: AxisOptions,
    pub title: Option<String>,
    /// Names of series, panels or ticks, each with what to show in its place.
    pub legend: Vec<(String, String)>,
    /// In inches: of the whole chart, and of one plot.
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub is_bare: bool,
    pub omits_theory: bool,
    /// Reference lines, each with its text.
    pub curves: Vec<(String, Formula)>,
}

#[derive(Clone, Default)]
pub(crate) struct AxisOptions {
    pub is_logarithmic: Option<bool>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub label: Option<String>,
}

impl AxisOptions {
    pub fn allows(&self, number: f64) -> bool {
        self.min.is_none_or(|min| min <= number) && self.max.is_none_or(|max| number <= max)
    }
}

impl ChartOptions {
    pub fn shown(&self, name: &str) -> String {
        let renamed = self.legend.iter().find(|(old, _)| old == name);
        renamed.map_or(name, |(_, new)| new).into()
    }
}

impl Chart {
    /// `paths` are those of the `sweep`.
    pub(super) fn read(
        value: &Value,
        sweep: &Sweep,
        paths: &IndexSet<String>,
        figures: &[(String, Figure)],
        earlier: &[Self],
    ) -> Result<Self> {
        let form = value.form_or_bare("a chart", EXAMPLE)?;
        form.allow_only(&FIELDS)?;
        let name = read_name(form.required("name")?, earlier)?;

        let mut used = Vec::new();
        let mut path = |value: &Value| read_path(value, paths, &mut used);
        let x = path(form.required("x")?)?;
        let mut several = |field| {
            let list = |given: &Value| given.items().iter().map(&mut path).collect();
            form.field(field).map(list).transpose()
        };
        let series: Option<Vec<_>> = several("series")?;
        let panels = several("panels")?;
        let arrangement =
            Arrangement::chosen(sweep.clone(), &x, series.as_deref(), panels.as_deref());

        let y = read_figure(form.required("y")?, figures)?;
        let inches = |field: &str, allowed| {
            let read = |value: &Value| value.number(&format!("`{field}`, in inches,"), allowed);
            form.field(field).map(read).transpose()
        };
        let curves = form.field("curves").map_or(Ok(Vec::new()), |it| read_curves(it, sweep))?;
        let mut names = arrangement.names();
        names.extend(curves.iter().map(|(text, _)| text.clone()));
        let options = ChartOptions {
            x: read_axis(&form, "x")?,
            y: read_axis(&form, "y")?,
            title: form.field("title").map(|title| title.string("`title`")).transpose()?,
            legend: read_legend(form.field("legend").map_or(&[], Value::items), &names)?,
            width: inches("width", 2.0..=20.0)?,
            height: inches("height", 0.75..=10.0)?,
            is_bare: form.flag("bare")? == Some(true),
            omits_theory: form.flag("theory")? == Some(false),
            curves,
        };
        check_x_axis(&form, &arrangement, &options.x)?;
        Ok(Self { name, arrangement, y, options })
    }
}

/// It is a file's stem on every system, and is no other chart's even where case does not count.
fn read_name(value: &Value, earlier: &[Chart]) -> Result<String> {
    let name = value.string("`name`")?;
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_. ".contains(letter);
    let lower = name.to_lowercase();
    let refuse = |message: &str, remedy: &str| Err(value.problem(message).remedy(remedy));
    if !name.starts_with(char::is_alphanumeric)
        || !name.chars().all(is_plain)
        || name.chars().count() > MAX_NAME_LETTERS
    {
        let remedy = format!(
            "start with a letter or digit, and use at most {MAX_NAME_LETTERS} of those, \
             spaces, `-`, `_` and `.`; --out chooses the folder"
        );
        return refuse("a chart's name must be a plain file name", &remedy);
    }
    if [".svg", ".pdf", ".png"].iter().any(|ending| lower.ends_with(ending)) {
        return refuse("a chart's name has no ending", "leave it out; --format chooses it");
    }
    let mut others = earlier
        .iter()
        .map(|chart| chart.name.as_str())
        .chain(OF_RUNS)
        .chain(OF_REPLAYS)
        .chain([OF_LAWS]);
    if others.any(|other| other.to_lowercase() == lower) || lower.starts_with(OF_CHECKS) {
        return refuse("this chart would replace another of that name", "choose another name");
    }
    Ok(name)
}

fn read_path(value: &Value, paths: &IndexSet<String>, used: &mut Vec<String>) -> Result<String> {
    let typed = value.string("a part of the sweep")?;
    let Some(path) = paths.iter().find(|path| fold(path) == fold(&typed)) else {
        let known: Vec<_> = paths.iter().map(String::as_str).collect();
        let ending = format!(".{}", fold(&typed));
        let remedy = match known.iter().find(|path| fold(path).ends_with(&ending)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => suggest(&typed, &known),
        };
        return Err(value.problem(format!("no case has `{}`", shorten(&typed, 60))).remedy(remedy));
    };
    if used.contains(path) {
        return Err(value
            .problem(format!("this chart uses `{path}` twice"))
            .remedy("give it to only one of `x`, `series` and `panels`"));
    }
    used.push(path.clone());
    Ok(path.clone())
}

fn read_figure(value: &Value, figures: &[(String, Figure)]) -> Result<Figure> {
    let typed = value.string("`y`")?;
    let names = Vec::from_iter(figures.iter().map(|(name, _)| name.as_str()));
    // The names of two counters may differ in case alone.
    let exact = figures.iter().find(|(name, _)| *name == typed);
    let found = exact.or_else(|| figures.iter().find(|(name, _)| fold(name) == fold(&typed)));
    let mean = format!("{typed}_mean");
    let meant = if names.contains(&mean.as_str()) { mean } else { typed.replace("_time", "_mean") };
    let remedy = suggest(&meant, &names);
    let remedy = format!("`measure`, `percentiles` and `target` add figures; else {remedy}");
    found.map(|&(_, figure)| figure).ok_or_else(|| {
        value
            .problem(format!("`{}` is no figure of summary.csv", shorten(&typed, 60)))
            .remedy(remedy)
    })
}

fn read_axis(form: &Form, axis: &str) -> Result<AxisOptions> {
    let field = |part: &str| form.field(&format!("{axis}_{part}"));
    let scale =
        field("scale").map(|value| value.word("a scale", &["Linear", "Log"])).transpose()?;
    let limit = |part: &str| {
        let what = format!("`{axis}_{part}`");
        let read = |value: &Value| match scale {
            Some("Log") => Ok(value.positive(&format!("{what} of a logarithmic axis"))?.value),
            _ => value.number(&what, -MAX_NUMBER..=MAX_NUMBER),
        };
        field(part).map(read).transpose()
    };
    let (min, max) = (limit("min")?, limit("max")?);
    if let Some(given) = field("max").filter(|_| min.is_some() && min >= max) {
        return Err(given.problem(format!("this is not above `{axis}_min`")).remedy("raise it"));
    }
    let label = field("label").map(|label| label.string("a label")).transpose()?;
    Ok(AxisOptions { is_logarithmic: scale.map(|scale| scale == "Log"), min, max, label })
}

fn check_x_axis(form: &Form, arrangement: &Arrangement, options: &AxisOptions) -> Result<()> {
    let x = &arrangement.x;
    let mut given = ["x_min", "x_max", "x_scale"].into_iter().filter_map(|name| form.field(name));
    let Some(given) = given.next() else { return Ok(()) };
    let numbers = || (0..x.values.len()).filter_map(|index| x.number(index));
    let mut drawn = numbers().filter(|&number| options.allows(number));
    let (message, remedy) = if x.quantity.is_none() {
        (format!("`{}` has names, not numbers", x.path), "leave out the scale and limits of x")
    } else if drawn.clone().next().is_none() {
        ("no case lies within the limits of x".into(), "widen them")
    } else if options.is_logarithmic == Some(true)
        && (drawn.clone().any(|number| number < 0.0) || drawn.all(|number| number == 0.0))
    {
        ("a logarithmic axis cannot show these numbers".into(), "write `x_scale: Linear`")
    } else {
        return Ok(());
    };
    Err(given.problem(message).remedy(remedy))
}

fn read_curves(given: &Value, sweep: &Sweep) -> Result<Vec<(String, Formula)>> {
    if given.items().len() > MAX_CURVES {
        let problem = given.problem(format!("a chart takes at most {MAX_CURVES} curves"));
        return Err(problem.remedy("keep fewer, or add a chart"));
    }
    let read = |value: &Value| {
        let formula = value.formula()?;
        for nodes in sweep.nodes().values.iter().flatten().filter_map(Term::as_count) {
            if value.evaluate(&formula, nodes as u32)?.abs() > MAX_NUMBER {
                let problem = value.problem(format!("this curve is beyond 1e30 for n = {nodes}"));
                return Err(problem.remedy("bound it with `min` or `max`"));
            }
        }
        Ok((value.string("a curve")?, formula))
    };
    given.items().iter().map(read).collect()
}

fn read_legend(pairs: &[Value], names: &IndexSet<String>) -> Result<Vec<(String, String)>> {
    let squeezed = |name: &str| fold(name).replace(' ', "");
    let read = |pair: &Value| {
        let (old, new) = match &pair.kind {
            Kind::Form { name: "", arguments } if arguments.len() == 2 => {
                (&arguments[0].value, &arguments[1].value)
            }
            _ => {
                return Err(pair
                    .problem("each entry of `legend` is a name and what to show in its place")
                    .remedy("write it as in `legend: [(\"Gp\", \"unshuffled\")]`"));
            }
        };
        let typed = old.string("a name")?;
        let name =
            names.iter().find(|name| squeezed(name) == squeezed(&typed)).ok_or_else(|| {
                old.problem(format!("this chart shows no \"{}\"", shorten(&typed, 60)))
                    .remedy(suggest(&typed, &Vec::from_iter(names.iter().map(String::as_str))))
            })?;
        Ok((name.clone(), new.string("a name")?))
    };
    pairs.iter().map(read).collect()
}
