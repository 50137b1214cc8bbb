//! `sim data`: what a scenario would read from a file.

use super::arguments::DataArguments;
use super::console;
use crate::model::SiteDelays;
use crate::numbers::rounded;
use crate::problem::{Problem, Result};
use crate::prose::{printable, shorten};
use crate::protocol::NodeId;
use crate::report::table::{Column, Table};
use crate::scenario::Term;
use crate::scenario::data::{self, Fact, Loaded, NamedGraph, ReadOptions, Source, Wanted};

/// The rows and columns that are shown.
const CORNER: usize = 5;
const INDENT: usize = 11;

pub(super) fn show(arguments: DataArguments) -> Result<()> {
    let DataArguments {
        file,
        wanted,
        from,
        to,
        column,
        header,
        round_trip,
        weight,
        largest_component,
        csv,
    } = arguments;
    let options = ReadOptions {
        from,
        to,
        column,
        header,
        round_trip,
        weight,
        largest_component,
        are_flags: true,
    };
    let viewer = Viewer { source: Source::open(&file)?, options, as_csv: csv };
    let Viewer { source, options, .. } = &viewer;
    let kind = wanted.unwrap_or_else(|| Wanted::likeliest(source, options));
    viewer.require_use_of_options(kind)?;
    match kind {
        Wanted::Samples => viewer.samples(data::read_samples(source, options)?),
        Wanted::Matrix => viewer.sites(kind, data::read_matrix(source, options)?),
        Wanted::Overlay => viewer.overlay(data::read_overlay(source, options)?),
        Wanted::Graph => match data::read_underlay(source, options) {
            Ok(loaded) => viewer.sites(kind, loaded),
            // An overlay needs no weights, and has no limit on its vertices.
            Err(problem) => match data::read_overlay(source, options) {
                Ok(loaded) if options.weight.is_none() && wanted.is_none() && !csv => {
                    console::warn(&problem.or("as it is, it serves only as an `overlay`"));
                    viewer.overlay(loaded)
                }
                Ok(_) if options.weight.is_none() => {
                    Err(problem.or("`--as overlay` needs no delays"))
                }
                _ => Err(problem),
            },
        },
    }
}

struct Viewer {
    source: Source,
    options: ReadOptions,
    as_csv: bool,
}

impl Viewer {
    fn require_use_of_options(&self, kind: Wanted) -> Result<()> {
        let fields = self.options.fields("");
        let Some((field, _)) = fields.iter().find(|(it, _)| !kind.fields().contains(it)) else {
            return Ok(());
        };
        let what = if kind == Wanted::Overlay {
            "an overlay".into()
        } else {
            format!("a `{}`", kind.form())
        };
        let flag = field.replace('_', "-");
        let message =
            format!("{} is read as {what}, which has no use for `--{flag}`", self.source.name);
        Err(Problem::new(message).remedy("leave it out, or choose another kind with `--as`"))
    }

    fn form(&self, kind: Wanted) -> Term {
        Term::form(kind.form(), self.options.fields(&self.source.name))
    }

    fn samples(&self, loaded: Loaded<Vec<f64>>) -> Result<()> {
        loaded.account.warnings.iter().for_each(console::warn);
        if self.as_csv {
            return print_samples(&loaded.contents, loaded.account.unit);
        }
        let form = self.form(Wanted::Samples);
        console::print(&report(&form, &loaded.facts(), &first_values(&loaded.contents)))
    }

    fn sites(&self, kind: Wanted, loaded: Loaded<SiteDelays>) -> Result<()> {
        loaded.account.warnings.iter().for_each(console::warn);
        if self.as_csv {
            return print_sites(&loaded.contents);
        }
        console::print(&report(&self.form(kind), &loaded.facts(), &corner(&loaded.contents)))
    }

    fn overlay(&self, loaded: Loaded<NamedGraph>) -> Result<()> {
        loaded.account.warnings.iter().for_each(console::warn);
        if self.as_csv {
            return print_neighbours(&loaded.contents);
        }
        let form = self.form(Wanted::Overlay);
        console::print(&report(&form, &loaded.facts(), &first_neighbours(&loaded.contents)))
    }
}

fn report(form: &Term, facts: &[Fact], corner: &str) -> String {
    let line = |(name, fact): &Fact| console::terminal().beside(&format!("{name:<INDENT$}"), fact);
    // The first line is for pasting into a scenario.
    let mut text = format!("{:<INDENT$}{form}\n", "read as");
    text.extend(facts.iter().map(line));
    format!("{text}\n{corner}")
}

fn first_values(values: &[f64]) -> String {
    let mut shown: Vec<_> =
        values.iter().take(2 * CORNER).map(|&value| rounded(value, 6)).collect();
    shown.extend((values.len() > shown.len()).then(|| "…".into()));
    console::terminal().paragraph(&shown.join("  "))
}

fn corner(SiteDelays { names, delays, .. }: &SiteDelays) -> String {
    let name = |site: usize| shorten(&printable(&names[site]), 24);
    let longest =
        (0..names.len().min(CORNER)).map(|site| name(site).chars().count()).fold(9, usize::max);
    let terminal = console::terminal();
    let shown = names.len().min(CORNER).min((terminal.width / (longest + 2)).max(2) - 1);
    let column = |to: usize| {
        Column::numbers(
            &name(to),
            (0..shown).map(|from| rounded(delays[from * names.len() + to], 6)),
        )
    };
    let origins = Column::text("from \\ to", (0..shown).map(name));
    let columns = [origins].into_iter().chain((0..shown).map(column)).collect();
    let notes = Vec::from_iter((shown < names.len()).then(|| "…".into()));
    terminal.table(&Table { columns, notes })
}

fn first_neighbours(NamedGraph { neighbours, names }: &NamedGraph) -> String {
    let name = |vertex: &NodeId| shorten(&printable(&names[vertex.index()]), 24);
    let list = |vertex: &NodeId| {
        let all = neighbours.of(*vertex);
        let more = (all.len() > CORNER).then(|| "…".into());
        Vec::from_iter(all.iter().take(CORNER).map(name).chain(more)).join(", ")
    };
    let shown = Vec::from_iter((0..neighbours.vertices()).map(NodeId).take(CORNER));
    let columns = vec![
        Column::text("vertex", shown.iter().map(name)),
        Column::text("neighbours", shown.iter().map(list)),
    ];
    let notes = Vec::from_iter((shown.len() < names.len()).then(|| "…".into()));
    console::terminal().table(&Table { columns, notes })
}

/// A row for each neighbour of each vertex.
fn print_neighbours(NamedGraph { neighbours, names }: &NamedGraph) -> Result<()> {
    let names: Vec<_> = names.iter().map(|name| as_cell(name)).collect();
    console::print("from,to\n")?;
    (0..).map(NodeId).zip(&names).try_for_each(|(vertex, name)| {
        let row = |other: &NodeId| format!("{name},{}\n", names[other.index()]);
        console::print(&String::from_iter(neighbours.of(vertex).iter().map(row)))
    })
}

fn print_samples(values: &[f64], unit: Option<&str>) -> Result<()> {
    console::print(&unit.map_or("value\n".into(), |unit| format!("value ({unit})\n")))?;
    values.chunks(1 << 12).try_for_each(|values| {
        console::print(&values.iter().map(|value| format!("{value}\n")).collect::<String>())
    })
}

fn print_sites(SiteDelays { names, delays, .. }: &SiteDelays) -> Result<()> {
    let names: Vec<_> = names.iter().map(|name| as_cell(name)).collect();
    console::print(&format!(",{}\n", names.join(",")))?;
    names.iter().zip(delays.chunks(names.len())).try_for_each(|(name, row)| {
        let cells: String = row.iter().map(|delay| format!(",{delay}")).collect();
        console::print(&format!("{name}{cells}\n"))
    })
}

/// A space keeps a spreadsheet from taking a name for a formula. Our reader trims it.
fn as_cell(name: &str) -> String {
    let name = printable(name);
    let guard = if name.starts_with(['=', '+', '-', '@']) { " " } else { "" };
    if guard.is_empty() && !name.contains([',', ';', '|', '"', '#']) {
        name
    } else {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    }
}
