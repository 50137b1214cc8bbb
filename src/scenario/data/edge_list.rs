//! Graphs as lists of edges: two names a line, and perhaps numbers.

use super::account::{Account, Loaded};
use super::cells::{is_missing, is_numeric, is_quantity};
use super::delimited::Excerpt;
use super::names::LinkEnd;
use super::numbers::Numbers;
use super::options::{ColumnChoice, ReadOptions};
use super::row::Row;
use super::source::Source;
use super::table::{DataTable, HeaderRow};
use super::topology::{DEFAULT_WEIGHT, Link, Topology, Weights};
use crate::model::site_key;
use crate::problem::{Problem, Result, fold, suggest};
use indexmap::IndexMap;

/// Further names for the two ends, as `fold` gives them.
const END_NAMES: [[&str; 2]; 5] =
    [["u", "v"], ["node1", "node2"], ["nodea", "nodeb"], ["id1", "id2"], ["vertex1", "vertex2"]];

/// The table of names doubles when it is full.
const BYTES_TO_GROW_PER_VERTEX: usize = 96;

pub(super) fn read(
    file: &Source,
    options: &ReadOptions,
    weights: Weights,
) -> Result<Loaded<Topology>> {
    let table = read_table(file, options, weights)?;
    let ends = table.sure_header().and_then(named_ends).unwrap_or([0, 1]);
    require_edges(&table, ends)?;
    let column = match weights {
        Weights::Ignored => None,
        Weights::Needed(asked) => weight_column(&table, ends, asked)?,
    };
    let mut numbers = Numbers::new(&table, column.map_or(0..0, |column| column..column + 1))?;
    let mut vertices = IndexMap::new();
    file.require_room(table.survey.rows * size_of::<Link>())?;
    let mut edges = Vec::with_capacity(table.survey.rows);
    let mut account = Account { shape: "a list of edges".into(), ..Account::default() };
    table.each(|row| {
        let mut vertex = |end| {
            let name = table.site_name(row, end)?;
            if vertices.len() == vertices.capacity() {
                file.require_room(vertices.len() * BYTES_TO_GROW_PER_VERTEX)?;
            }
            let entry = vertices.entry(site_key(name));
            let number = entry.index() as u32;
            entry.or_insert_with(|| name.to_owned());
            Ok::<_, Problem>(number)
        };
        let (from, to) = (vertex(ends[0])?, vertex(ends[1])?);
        let weight = column.map(|column| numbers.read(row, column)).transpose()?;
        if weight == Some(None) && account.warnings.is_empty() {
            let problem =
                row.problem(file, "unlike others this edge has no weight, so it weighs 1");
            account.warn(problem.remedy("write its weight"));
        }
        edges.push(Link { from, to, weight: weight.flatten().unwrap_or(1.0) });
        Ok(())
    })?;
    table.name_format(&mut account);
    account.columns.push(format!("between {} and {}", table.title(ends[0]), table.title(ends[1])));
    account.columns.extend(column.map(|column| format!("weights in {}", table.title(column))));
    account.unit = numbers.unit();
    table.report_skipped(None, &mut account)?;
    let graph = Topology { names: vertices.into_values().collect(), is_directed: false, edges };
    Ok(Loaded { contents: graph, account })
}

/// networkx ends each line with the edge's attributes in braces.
fn split_braces(line: &str) -> Option<(&str, &str)> {
    line.split_once(" {").filter(|_| line.trim_end().ends_with('}'))
}

fn without_remarks(line: &str) -> &str {
    if line.starts_with('%') { "" } else { split_braces(line).map_or(line, |(edge, _)| edge) }
}

fn refuse_braces(file: &Source) -> Result<()> {
    file.each_line(|number, line| match split_braces(line) {
        Some((_, rest)) if rest.trim() != "}" && !line.starts_with('%') => Err(file
            .problem(number, line, 0..line.len(), "weights in braces are not read")
            .remedy("save the graph with `write_weighted_edgelist` or `write_gml`")),
        _ => Ok(()),
    })
}

fn read_table<'a>(
    file: &'a Source,
    options: &'a ReadOptions,
    weights: Weights,
) -> Result<DataTable<'a>> {
    if let Weights::Needed(_) = weights {
        refuse_braces(file)?;
    }
    let excerpt = Excerpt::of(file, without_remarks)?;
    let dialect = excerpt.dialect(false)?;
    let rows = excerpt.rows(dialect);
    let has_header = match &rows[..] {
        [first, ..] if named_ends(first).is_some() => true,
        [first, second, ..] => {
            (2..first.width()).any(|column| {
                let name = first.cell(column);
                !is_quantity(name) && !is_missing(name) && is_quantity(second.cell(column))
            }) && (dialect.separator != ' ' || first.width() == second.width())
        }
        _ => false,
    };
    let header = rows.first().filter(|_| has_header);
    let Some(first) = rows.get(usize::from(has_header)) else {
        return Err(Problem::new(format!("{} holds no edges", file.name))
            .remedy("write two names a line, as in `a b` or `a,b,12.5`, or give a GML file"));
    };
    let body = excerpt.body(dialect, first.number(), header);
    let header = header.map(|row| HeaderRow { row: row.to_static(), is_comment: false });
    DataTable::new(file, options, Box::new(body), header)
}

/// The columns of the two ends, if this row names them.
fn named_ends(row: &Row) -> Option<[usize; 2]> {
    if END_NAMES.iter().any(|names| *names == [fold(row.cell(0)), fold(row.cell(1))]) {
        return Some([0, 1]);
    }
    // Vertices such as `client1` and `server1` are no header.
    let find = |end: LinkEnd| {
        row.texts().position(|cell| {
            !cell.contains(|letter: char| letter.is_ascii_digit()) && end.is_named_by(cell)
        })
    };
    let ends = [find(LinkEnd::From)?, find(LinkEnd::To)?];
    (ends[0] != ends[1] && !row.texts().any(is_numeric)).then_some(ends)
}

/// Refuses rows that would be misread: a title, a name with spaces, or a list of neighbours.
fn require_edges(table: &DataTable, ends: [usize; 2]) -> Result<()> {
    let widest = table.sure_header().map_or(table.survey.first.width().max(3), Row::width);
    let is_edge = |row: &Row| {
        let has_only_numbers =
            || row.texts().skip(2).all(|cell| is_quantity(cell) || is_missing(cell));
        let fits = if table.header.is_some() || widest == 3 {
            row.width() <= widest
        } else {
            row.width() == widest
        };
        row.width() > ends[0].max(ends[1]) && fits && (table.header.is_some() || has_only_numbers())
    };
    table.refuse(|row| {
        (!is_edge(row)).then(|| {
            row.problem(table.source, "this line is not one edge like the others").remedy(
                "write two names and then only numbers; put names with spaces in double quotes, \
                 and start other lines with `#`",
            )
        })
    })
}

/// `None` if the edges have no weights.
fn weight_column(
    table: &DataTable,
    ends: [usize; 2],
    asked: Option<&str>,
) -> Result<Option<usize>> {
    let has_numbers =
        |&column: &usize| !ends.contains(&column) && table.survey.column(column).may_hold_values();
    let columns: Vec<_> = (0..table.width()).filter(has_numbers).collect();
    let names: Vec<_> = columns.iter().map(|&column| table.name(column)).collect();
    let wanted = asked.unwrap_or(DEFAULT_WEIGHT);
    if let Some(index) = names.iter().position(|name| fold(name) == fold(wanted)) {
        return Ok(Some(columns[index]));
    }
    let file = &table.source.name;
    let (message, remedy) = match (asked, &table.header) {
        (None, _) if columns.len() <= 1 => return Ok(columns.first().copied()),
        (None, Some(_)) => (
            format!("{file} has several columns of numbers: {}", names.join(", ")),
            format!(
                "choose one, as in {}",
                table.options.spell(&[("weight", ColumnChoice::Name(names[0].into()))])
            ),
        ),
        (None, None) => (
            format!("{file} has several columns of numbers, and no header"),
            "add a first line such as `from,to,km,ms`, and choose a column with `weight`".into(),
        ),
        (Some(_), Some(_)) if !names.is_empty() => (
            format!("{file} has no column of numbers called \"{wanted}\""),
            suggest(wanted, &names),
        ),
        (Some(_), _) => (
            format!("{file} has no column of numbers called \"{wanted}\""),
            "name the columns in a first line, or leave out `weight`".into(),
        ),
    };
    Err(table.problem(message).remedy(remedy))
}
