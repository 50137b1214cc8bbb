//! Graphs as lists of edges: two names a line, and perhaps numbers.

use super::Loaded;
use super::cells::{is_missing, is_numeric, is_quantity};
use super::graph::{DEFAULT_WEIGHT, Edge, Graph, Weights};
use super::matrix::{FROM_WORDS, TO_WORDS, site_name, words};
use super::numbers::Numbers;
use super::table::{Row, Table, split_rows};
use crate::model::site_key;
use crate::problem::{Problem, Result, fold, suggest};
use crate::scenario::text::Text;
use indexmap::IndexMap;

/// Further names for the two ends, as `fold` gives them.
const END_NAMES: [[&str; 2]; 5] =
    [["u", "v"], ["node1", "node2"], ["nodea", "nodeb"], ["id1", "id2"], ["vertex1", "vertex2"]];

pub(super) fn read(file: &Text, weights: Weights) -> Result<Loaded<Graph>> {
    let table = read_table(file, weights)?;
    let ends = table.header.as_ref().and_then(named_ends).unwrap_or([0, 1]);
    require_edges(&table, ends)?;
    let column = match weights {
        Weights::Ignored => None,
        Weights::Needed(asked) => weight_column(&table, ends, asked)?,
    };
    let numbers = Numbers::new(&table, column.map_or(0..0, |column| column..column + 1))?;
    let mut vertices = IndexMap::new();
    let mut edges = Vec::new();
    let mut first_unweighted = None;
    for row in &table.rows {
        let mut vertex = |end| {
            let name = site_name(&table, row, end)?;
            let entry = vertices.entry(site_key(name));
            let number = entry.index() as u32;
            entry.or_insert_with(|| name.to_owned());
            Ok::<_, Problem>(number)
        };
        let (from, to) = (vertex(ends[0])?, vertex(ends[1])?);
        let weight = column.map(|column| numbers.read(row, column)).transpose()?;
        if weight == Some(None) {
            first_unweighted.get_or_insert(row.line);
        }
        edges.push(Edge { from, to, weight: weight.flatten().unwrap_or(1.0) });
    }
    let warning = first_unweighted.map(|line| {
        file.problem(line, "unlike others this edge has no weight, so it weighs 1")
            .remedy("write its weight")
    });
    let graph = Graph { names: vertices.into_values().collect(), is_directed: false, edges };
    Ok(Loaded { contents: graph, warnings: warning.into_iter().collect() })
}

fn read_table<'a>(file: &'a Text, weights: Weights) -> Result<Table<'a>> {
    // networkx ends each line with the edge's attributes in braces.
    let split_braces =
        |line: &'a str| line.split_once(" {").filter(|_| line.trim_end().ends_with('}'));
    let lines = || file.content.lines().filter(|line| !line.starts_with('%'));
    if let Weights::Needed(_) = weights
        && let Some(line) =
            lines().find(|line| split_braces(line).is_some_and(|(_, rest)| rest.trim() != "}"))
    {
        return Err(file
            .problem(line, "weights in braces are not read")
            .remedy("save the graph with `write_weighted_edgelist` or `write_gml`"));
    }
    let lines = lines().map(|line| split_braces(line).map_or(line, |(edge, _)| edge));
    let (separator, mut rows) = split_rows(lines, false);
    let has_header = match &rows[..] {
        [first, ..] if named_ends(first).is_some() => true,
        [first, second, ..] => {
            (2..first.width()).any(|column| {
                let name = first.cell(column);
                !is_quantity(name) && !is_missing(name) && is_quantity(second.cell(column))
            }) && (separator != ' ' || first.width() == second.width())
        }
        _ => false,
    };
    let header = has_header.then(|| rows.remove(0));
    if rows.is_empty() {
        return Err(Problem::new(format!("{} holds no edges", file.name))
            .remedy("write two names a line, as in `a b` or `a,b,12.5`, or give a GML file"));
    }
    Ok(Table { file, separator, header, rows })
}

/// The columns of the two ends, if this row names them.
fn named_ends(row: &Row) -> Option<[usize; 2]> {
    if END_NAMES.iter().any(|names| *names == [fold(row.cell(0)), fold(row.cell(1))]) {
        return Some([0, 1]);
    }
    // Vertices such as `client1` and `server1` are no header.
    let find = |aliases: &[&str]| {
        row.cells.iter().position(|cell| {
            !cell.contains(|letter: char| letter.is_ascii_digit())
                && words(cell).iter().any(|word| aliases.contains(&word.as_str()))
        })
    };
    let ends = [find(&FROM_WORDS)?, find(&TO_WORDS)?];
    (ends[0] != ends[1] && !row.cells.iter().any(|cell| is_numeric(cell))).then_some(ends)
}

/// Refuses rows that would be misread: a title, a name with spaces, or a list of neighbours.
fn require_edges(table: &Table, ends: [usize; 2]) -> Result<()> {
    let widest = table.header.as_ref().map_or(table.rows[0].width().max(3), Row::width);
    let is_edge = |row: &&Row| {
        let has_only_numbers =
            || row.cells.iter().skip(2).all(|cell| is_quantity(cell) || is_missing(cell));
        let fits = if table.header.is_some() || widest == 3 {
            row.width() <= widest
        } else {
            row.width() == widest
        };
        row.width() > ends[0].max(ends[1]) && fits && (table.header.is_some() || has_only_numbers())
    };
    match table.rows.iter().find(|row| !is_edge(row)) {
        Some(row) => {
            Err(table.file.problem(row.line, "this line is not one edge like the others").remedy(
                "write two names and then only numbers; put names with spaces in double quotes, \
             and start other lines with `#`",
            ))
        }
        None => Ok(()),
    }
}

/// `None` if the edges have no weights.
fn weight_column(table: &Table, ends: [usize; 2], asked: Option<&str>) -> Result<Option<usize>> {
    let has_numbers = |&column: &usize| {
        !ends.contains(&column) && table.rows.iter().any(|row| is_quantity(row.cell(column)))
    };
    let columns: Vec<_> = (0..table.width()).filter(has_numbers).collect();
    let names: Vec<_> = columns.iter().map(|&column| table.name(column)).collect();
    let wanted = asked.unwrap_or(DEFAULT_WEIGHT);
    if let Some(index) = names.iter().position(|name| fold(name) == fold(wanted)) {
        return Ok(Some(columns[index]));
    }
    let file = &table.file.name;
    let (message, remedy) = match (asked, &table.header) {
        (None, _) if columns.len() <= 1 => return Ok(columns.first().copied()),
        (None, Some(_)) => (
            format!("{file} has several columns of numbers: {}", names.join(", ")),
            format!("choose one, as in `weight: \"{}\"`", names[0]),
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
    Err(table
        .file
        .problem(table.header.as_ref().unwrap_or(&table.rows[0]).line, message)
        .remedy(remedy))
}
