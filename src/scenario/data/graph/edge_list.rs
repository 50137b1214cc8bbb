//! Graphs as lists of edges: two names a line, and perhaps more. Their header, shape and ends are
//! found as those of a matrix are.

use super::attributes::{
    DEFAULT_WEIGHT, DIRECTIONS_IGNORED, Meaning, NO_CAPACITY, TO_DIRECT, Weighing, unit_of_length,
};
use super::topology::{Link, Topology, Weights};
use crate::model::site_key;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::scenario::data::account::{Account, Loaded};
use crate::scenario::data::cells::{is_missing, is_quantity};
use crate::scenario::data::delimited::{Excerpt, TableKind};
use crate::scenario::data::ends::Ends;
use crate::scenario::data::names::words;
use crate::scenario::data::numbers::Numbers;
use crate::scenario::data::options::{ColumnChoice, ReadOptions};
use crate::scenario::data::row::Row;
use crate::scenario::data::shape;
use crate::scenario::data::source::Source;
use crate::scenario::data::table::DataTable;
use crate::spelling::fold;
use indexmap::IndexMap;

/// The table of names doubles when it is full.
const BYTES_TO_GROW_PER_VERTEX: usize = 96;

pub(super) fn read(
    file: &Source,
    options: &ReadOptions,
    weights: Weights,
) -> Result<Loaded<Topology>> {
    if weights == Weights::Needed {
        refuse_braces(file)?;
    }
    let mut account = Account { shape: "a list of edges".into(), ..Account::default() };
    let table = Excerpt::of(file, without_remarks)?.table(options, TableKind::Edges)?;
    let ends = shape::ends_of_edges(&table, &mut account)?;
    let list = EdgeList { table: &table, ends };
    list.require_edges()?;
    table.name_format(&mut account);
    account.columns.push(format!("between {} and {}", table.title(ends[0]), table.title(ends[1])));
    let column = match weights {
        Weights::Ignored => None,
        Weights::Needed => list.weight_column(&mut account)?,
    };
    let mut graph = list.edges(column, &mut account)?;
    if let Some(column) = column {
        account.columns.push(format!("weights in {}", table.title(column)));
        table.note_unit(column, &list.others(), &mut account)?;
        account.unit = account.unit.or(unit_of_length(table.name(column)));
    }
    account.warnings.extend(list.direction()?.map(|problem| problem.remedy(TO_DIRECT)));
    account.warnings.extend(list.size_line(&graph));
    table.report_skipped(None, &mut account)?;
    if options.largest_component {
        graph.keep_largest_component(file, &mut account)?;
    }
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

struct EdgeList<'a> {
    table: &'a DataTable<'a>,
    ends: Ends,
}

impl EdgeList<'_> {
    fn others(&self) -> Vec<usize> {
        (0..self.table.width()).filter(|column| !self.ends.contains(column)).collect()
    }

    /// Refuses rows that would be misread: a name with spaces, or a list of neighbours. A row may
    /// lack its weight.
    fn require_edges(&self) -> Result<()> {
        let Self { table, ends } = *self;
        let last_end = ends[0].max(ends[1]);
        let is_explained = table.sure_header().is_some() || table.options.names_ends();
        let width = table.sure_header().map_or(table.survey.first.width(), Row::width);
        let is_edge = |row: &Row| {
            let is_number = |cell| is_quantity(cell) || is_missing(cell);
            let fits = match is_explained {
                true => row.width() <= table.width(),
                false => row.width() == width || row.width().max(width) <= 3,
            };
            row.width() > last_end
                && fits
                && (is_explained || row.texts().skip(last_end + 1).all(is_number))
        };
        let ends = [("from", ColumnChoice::Position(1)), ("to", ColumnChoice::Position(2))];
        let remedy = format!(
            "write two names and then only numbers, or choose columns as in {}; put names with \
             spaces in double quotes, and start other lines with `#`",
            table.options.spell(&ends)
        );
        table.refuse(|row| {
            let message = "this line is not one edge like the others";
            (!is_edge(row)).then(|| row.problem(table.source, message).remedy(&remedy))
        })
    }

    /// `None` if the edges have no weights.
    fn weight_column(&self, account: &mut Account) -> Result<Option<usize>> {
        let table = self.table;
        let meaning = |column| Meaning::of(table.name(column));
        let mut numeric = self.others();
        numeric.retain(|&column| table.survey.column(column).may_hold_values());
        // Without a header, what stands before the ends numbers the rows.
        let is_label = |column| table.header.is_none() && column < self.ends[0].min(self.ends[1]);
        numeric.retain(|&column| !table.is_index(column) && !is_label(column));
        // A remark over the edges may have any words.
        let is_sure = table.sure_header().is_some();
        let mut candidates = numeric.clone();
        candidates.retain(|&column| !is_sure || meaning(column).may_be_weight());
        let is_default = |column: &&usize| fold(table.name(**column)) == DEFAULT_WEIGHT;
        let chosen = match (&table.options.weight, candidates.iter().find(is_default)) {
            (Some(asked), _) => Some(table.find("weight", asked, &self.others())?),
            (None, Some(&column)) => Some(column),
            (None, None) if candidates.len() <= 1 => candidates.first().copied(),
            (None, None) => {
                let likeliest = candidates.iter().min_by_key(|&&column| meaning(column));
                return Err(table.several_values("weight", &candidates, likeliest.copied()));
            }
        };
        account.warnings.extend(chosen.and_then(|column| self.doubt_about(column)));

        let mut is_unused = vec![false; numeric.len()];
        if numeric.iter().any(|&column| Some(column) != chosen) && table.header.is_some() {
            table.each(|row| {
                for (is_unused, &column) in is_unused.iter_mut().zip(&numeric) {
                    let cell = row.cell(column);
                    let is_set = !is_missing(cell) && cell.parse() != Ok(0.0);
                    *is_unused |= is_set && Some(column) != chosen;
                }
                Ok(())
            })?;
        }
        super::topology::retain(&mut numeric, &is_unused);
        let names: Vec<_> = numeric.iter().map(|&column| table.name(column)).collect();
        let weighing = chosen.map_or(Weighing::Ones, |column| Weighing::By(table.name(column)));
        weighing.report_unused(&names, |_, message| table.problem(message), table.options, account);
        Ok(chosen)
    }

    fn doubt_about(&self, weights: usize) -> Option<Problem> {
        let table = self.table;
        let title = table.title(weights);
        let counts_rows = table.survey.is_counter(weights)
            && table.survey.rows > 2
            && (table.header.is_some() || table.survey.first.cell(weights) == "0");
        let (doubt, remedy) = match Meaning::of(table.name(weights)) {
            Meaning::Capacity => ("seems to be a capacity", NO_CAPACITY.into()),
            Meaning::Unknown if counts_rows && table.options.weight.is_none() => {
                let choice = table.options.spell(&[("weight", table.choice(weights))]);
                ("seems to count the rows", format!("remove it, or confirm it with {choice}"))
            }
            _ => return None,
        };
        Some(table.problem(format!("{title} is read as the weights, but {doubt}")).remedy(remedy))
    }

    fn edges(&self, weights: Option<usize>, account: &mut Account) -> Result<Topology> {
        let Self { table, ends } = *self;
        let file = table.source;
        let mut numbers = Numbers::new(table, weights.map_or(0..0, |column| column..column + 1))?;
        let mut vertices: IndexMap<String, String> = IndexMap::new();
        file.require_room(table.survey.rows * size_of::<Link>())?;
        let mut edges = Vec::with_capacity(table.survey.rows);
        let (mut respelled, mut unweighted) = (None, None);
        table.each(|row| {
            let mut vertex = |end| {
                let name = table.site_name(row, end)?;
                if vertices.len() == vertices.capacity() {
                    file.require_room(vertices.len() * BYTES_TO_GROW_PER_VERTEX)?;
                }
                let entry = vertices.entry(site_key(name));
                let number = entry.index() as u32;
                let known = entry.or_insert_with(|| name.to_owned());
                if respelled.is_none() && known != name && differ_in_case(known, name) {
                    let message = format!("this is the same vertex as \"{}\"", shorten(known, 40));
                    respelled = Some(row.problem_in(file, end, message + ", as names ignore case"));
                }
                Ok::<_, Problem>(number)
            };
            let (from, to) = (vertex(ends[0])?, vertex(ends[1])?);
            let weight = weights.map(|column| numbers.read(row, column)).transpose()?;
            if weight == Some(None) && unweighted.is_none() {
                let message = "unlike others this edge has no weight, so it weighs 1";
                unweighted = Some(row.problem(file, message).remedy("write its weight"));
            }
            edges.push(Link { from, to, weight: weight.flatten().unwrap_or(1.0) });
            Ok(())
        })?;
        account.unit = numbers.unit();
        account.warnings.extend(unweighted);
        account.warnings.extend(respelled.map(|problem| {
            problem.remedy("spell them the same; if they are two, rename one or write GML")
        }));
        let names = vertices.into_values().collect();
        Ok(Topology {
            names,
            aliases: Vec::new(),
            bandwidths: Vec::new(),
            is_directed: false,
            edges,
        })
    }

    /// The first comment or cell that says that an edge goes one way.
    fn direction(&self) -> Result<Option<Problem>> {
        let table = self.table;
        let message = format!("this says that edges are directed, but {DIRECTIONS_IGNORED}");
        let says_so = |text: &str| {
            let words = words(text);
            let has = |sign: &str| words.iter().any(|word| word == sign);
            ["directed", "asym", "digraph", "oneway", "unidirectional"].into_iter().any(has)
                && !["not", "undirected"].into_iter().any(has)
        };
        let above = table.source.start.lines().zip(1..table.survey.first.number());
        let mut remarks = above.filter(|(line, _)| line.starts_with(['#', '%']));
        if let Some((line, number)) = remarks.find(|(line, _)| says_so(line)) {
            return Ok(Some(table.source.problem(number, line, 0..line.len(), message)));
        }
        let is_one_way = |column: usize, cell: &str| {
            let is_among = |signs: &[&str]| signs.iter().any(|it| cell.eq_ignore_ascii_case(it));
            let name = table.name(column).to_lowercase();
            match Meaning::of(&name) {
                Meaning::Direction if name.starts_with("bi") || name.starts_with("un") => {
                    is_among(&["0", "false", "no"])
                }
                Meaning::Direction => !is_among(&[
                    "",
                    "0",
                    "false",
                    "no",
                    "both",
                    "<->",
                    "undirected",
                    "bidirectional",
                ]),
                _ => cell == "->" || says_so(cell),
            }
        };
        let mut columns = self.others();
        columns.retain(|&column| {
            Meaning::of(table.name(column)) == Meaning::Direction
                || !table.survey.column(column).is_numeric()
        });
        let mut found = None;
        if !columns.is_empty() {
            table.all(|row| {
                let column = columns.iter().find(|&&column| is_one_way(column, row.cell(column)));
                found = column.map(|&column| row.problem_in(table.source, column, &message));
                found.is_none()
            })?;
        }
        Ok(found)
    }

    /// Many files start with their numbers of vertices and of edges, which look like an edge.
    fn size_line(&self, graph: &Topology) -> Option<Problem> {
        let table = self.table;
        let first = &table.survey.first;
        let numbers: Vec<usize> =
            first.texts().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        let (&edges, sizes) = numbers.split_last()?;
        // The line itself may have added two vertices.
        let is_size = |&size: &usize| (size..=size.saturating_add(2)).contains(&graph.names.len());
        let is_one = table.header.is_none()
            && edges + 1 == table.survey.rows
            && sizes.iter().all(|size| *size > 2 && *size == sizes[0] && is_size(size));
        let message = "this line may count the vertices and edges, but it is read as an edge";
        is_one.then(|| first.problem(table.source, message).remedy("if so, start it with `#`"))
    }
}

/// Of two names with one key: whether that is for more than their form in Unicode.
fn differ_in_case(one: &str, other: &str) -> bool {
    let cases = |name: &str| {
        let letters = name.chars().filter(|letter| letter.is_lowercase() || letter.is_uppercase());
        Vec::from_iter(letters.map(char::is_uppercase))
    };
    cases(one) != cases(other)
}
