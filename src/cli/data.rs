//! `sim data`: what a scenario would read from a file.

use super::arguments::DataArguments;
use super::console;
use crate::model::SiteDelays;
use crate::numbers::rounded;
use crate::problem::{Problem, Result};
use crate::prose::{printable, shorten};
use crate::report::table::{Column, Table};
use crate::scenario::Term;
use crate::scenario::data::{self, Fact, ReadOptions, Source, Wanted};

/// The rows and columns that are shown.
const CORNER: usize = 5;
const INDENT: usize = 11;

pub(super) fn show(arguments: DataArguments) -> Result<()> {
    let DataArguments { file, wanted, from, to, column, header, round_trip, weight, csv } =
        arguments;
    let options = ReadOptions { from, to, column, header, round_trip, weight, are_flags: true };
    let source = Source::open(&file)?;
    let wanted = wanted.unwrap_or_else(|| Wanted::likeliest(&source, &options));
    let name = match wanted {
        Wanted::Matrix => "Matrix",
        Wanted::Samples => "Samples",
        Wanted::Graph => "Graph",
    };
    let fields = options.fields(&source.name);
    if let Some((field, _)) = fields.iter().find(|(field, _)| !wanted.fields().contains(field)) {
        let flag = field.replace('_', "-");
        return Err(Problem::new(format!(
            "{} is read as a `{name}`, which has no use for `--{flag}`",
            source.name
        ))
        .remedy("leave it out, or choose another kind with `--as`"));
    }
    let form = Term::form(name, fields);
    if wanted == Wanted::Samples {
        let loaded = data::read_samples(&source, &options)?;
        loaded.account.warnings.iter().for_each(console::warn);
        if csv {
            return print_samples(&loaded.contents, loaded.account.unit);
        }
        console::print(&report(&form, &loaded.facts(), &first_values(&loaded.contents)))
    } else {
        let read = if wanted == Wanted::Matrix { data::read_matrix } else { data::read_underlay };
        let loaded = read(&source, &options)?;
        loaded.account.warnings.iter().for_each(console::warn);
        if csv {
            return print_sites(&loaded.contents);
        }
        console::print(&report(&form, &loaded.facts(), &corner(&loaded.contents)))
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
