//! JSON, turned into the rows of a table.

mod form;
mod leaves;
mod outline;

use super::account::Account;
use super::cells::{is_missing, is_quantity};
use super::names::LinkEnd;
use super::pairs::MAX_SITES;
use super::row::{Cell, Row};
use super::source::Source;
use super::table::{Body, DataTable, HeaderRow, TextFormat, Visit};
use super::{ReadOptions, Wanted};
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use form::{Descent, JsonForm};
use indexmap::IndexSet;
use leaves::{JsonStep, Leaf, Leaves};
use outline::OutlineNode;

/// The most cells in a row, names in a list of names, or keys among all records.
const MAX_WIDTH: usize = 2 * MAX_SITES;

/// Text may start with a bracket too, as `[section]` and `[1700000000.5] 64 bytes` do.
pub(super) fn is_json(source: &Source) -> bool {
    let start = source.start.trim_start();
    let inside = start.get(1..).unwrap_or("").trim_start();
    match start.bytes().next() {
        Some(b'{') => inside.starts_with(['"', '\'', '}']),
        Some(b'[') if inside.starts_with(['[', '{', '"', ']']) => true,
        Some(b'[') => {
            let first = inside.split([',', ']']).next().unwrap_or("").trim();
            let after = inside.split_once(']').map_or("", |(_, after)| after.trim_start());
            (is_quantity(first) || is_missing(first))
                && (after.is_empty() || after.starts_with(['[', ',', ']']))
        }
        _ => false,
    }
}

pub(super) fn table<'a>(
    source: &'a Source,
    options: &'a ReadOptions,
    wanted: Wanted,
) -> Result<DataTable<'a>> {
    let documents = OutlineNode::outline(source)?;
    let (top, ordinals) = match &documents.children[..] {
        [only] => (only, vec![0]),
        _ => (&documents, Vec::new()),
    };
    let file = &source.name;
    let mut search =
        Descent { file, options, wanted, ordinals, skipped: Vec::new(), has_used_column: false };
    let form = search.form_of(top)?;
    let Descent { ordinals, skipped, has_used_column, .. } = search;
    let mut part =
        Part { source, ordinals, wanted, form, skipped, keys: IndexSet::new(), labels: Vec::new() };
    let names = part.learn_names()?;
    let header =
        names.map(|cells| HeaderRow { row: Row { line: "".into(), cells }, is_comment: false });
    let mut table = DataTable::new(source, options, Box::new(part), header)?;
    table.was_chosen_by_column = has_used_column;
    let is_names = !table
        .survey
        .first
        .texts()
        .any(|cell| is_quantity(cell) || (is_missing(cell) && !cell.is_empty()))
        && table.survey.first.filled() > 1;
    if table.header.is_none() && options.header.unwrap_or(is_names) {
        table = table.with_first_row_as_header()?;
    }
    Ok(table)
}

/// The part of a file that holds its table.
struct Part<'a> {
    source: &'a Source,
    ordinals: Vec<usize>,
    wanted: Wanted,
    form: JsonForm,
    /// Keys outside it.
    skipped: Vec<String>,
    /// Of all records. Those of objects within them are joined with points.
    keys: IndexSet<String>,
    /// Of rows, from a list beside them.
    labels: Vec<Cell<'static>>,
}

fn named(name: &str, place: &Cell) -> Cell<'static> {
    Cell { text: name.to_owned().into(), ..*place }
}

fn joined(steps: &[JsonStep]) -> String {
    let name = |step: &JsonStep| step.key.clone().unwrap_or_else(|| (step.ordinal + 1).to_string());
    steps.iter().map(name).collect::<Vec<_>>().join(".")
}

fn misfit(leaves: &Leaves, expected: &str) -> Problem {
    let path = shorten(&joined(&leaves.path[1..]), 80);
    leaves
        .problem(format!("the value at `{path}` is not {expected}, as the others are"))
        .remedy("give all the same form, or save the table as CSV")
}

impl Part<'_> {
    fn each_leaf(
        &self,
        ordinals: &[usize],
        mut visit: impl FnMut(&Leaves, &[JsonStep]) -> Result<()>,
    ) -> Result<()> {
        let mut leaves = Leaves::of(self.source)?;
        while leaves.advance_within(ordinals)? {
            visit(&leaves, &leaves.path[ordinals.len()..])?;
        }
        Ok(())
    }

    /// The header's cells, if there is one.
    fn learn_names(&mut self) -> Result<Option<Vec<Cell<'static>>>> {
        let start = Cell { line: 1, ..Cell::default() };
        let cells =
            |names: &mut dyn Iterator<Item = &str>| names.map(|name| named(name, &start)).collect();
        Ok(match &self.form {
            JsonForm::Values => None,
            JsonForm::Nested(_) => Some(cells(&mut ["from", "to", "value"].into_iter())),
            JsonForm::Columns(members) => {
                Some(cells(&mut members.iter().map(|(_, name)| name.as_str())))
            }
            JsonForm::Records => {
                self.keys = self.all_keys()?;
                Some(cells(&mut self.keys.iter().map(String::as_str)))
            }
            &JsonForm::Rows { rows, columns } => {
                self.labels =
                    rows.map(|rows| self.list_beside(rows)).transpose()?.unwrap_or_default();
                let mut names = columns.map(|columns| self.list_beside(columns)).transpose()?;
                names
                    .iter_mut()
                    .filter(|_| rows.is_some())
                    .for_each(|names| names.insert(0, start.clone()));
                names
            }
        })
    }

    fn all_keys(&self) -> Result<IndexSet<String>> {
        let mut keys = IndexSet::new();
        self.each_leaf(&self.ordinals, |leaves, steps| {
            match steps {
                // Each item would be a pair of its own, which one row cannot hold.
                [_, _, .., JsonStep { key: None, .. }, JsonStep { key: Some(key), .. }]
                    if self.wanted == Wanted::Matrix && LinkEnd::To.is_named_by(key) =>
                {
                    return Err(leaves
                        .problem("these records have lists of targets within them")
                        .remedy("write one record for each pair, as `pd.json_normalize` can"));
                }
                [_, JsonStep { key: Some(_), .. }, ..] => _ = keys.insert(joined(&steps[1..])),
                [_] if is_missing(&leaves.cell.text) => {}
                _ => return Err(misfit(leaves, "in an object")),
            }
            if keys.len() > MAX_WIDTH {
                let problem =
                    leaves.problem(format!("the records have over {MAX_WIDTH} different keys"));
                return Err(problem.remedy("give each record the same few"));
            }
            Ok(())
        })?;
        Ok(keys)
    }

    fn list_beside(&self, ordinal: usize) -> Result<Vec<Cell<'static>>> {
        let mut names = Vec::new();
        let ordinals = [&self.ordinals[..self.ordinals.len() - 1], &[ordinal]].concat();
        self.each_leaf(&ordinals, |leaves, _| {
            names.extend((names.len() < MAX_WIDTH).then(|| leaves.cell.clone()));
            Ok(())
        })?;
        Ok(names)
    }

    /// Where each value makes a row.
    fn each_single(&self, visit: Visit) -> Result<()> {
        self.each_leaf(&self.ordinals, |leaves, steps| {
            let cell = &leaves.cell;
            let cells = match (&self.form, steps, leaves.leaf) {
                (_, [], _) => return Ok(()),
                (JsonForm::Values, [_], Leaf::Scalar) => vec![cell.clone()],
                (JsonForm::Values, ..) => return Err(misfit(leaves, "a number")),
                (_, [JsonStep { key: Some(from), .. }], Leaf::EmptyObject) => {
                    vec![named(from, cell), named(from, cell), cell.clone()]
                }
                (JsonForm::Nested(Some(wanted)), [from, to, statistic, ..], _) => {
                    if statistic.key.as_ref() != Some(wanted) {
                        return Ok(());
                    }
                    let [from, to] =
                        [from, to].map(|site| named(site.key.as_deref().unwrap_or(""), cell));
                    vec![from, to, cell.clone()]
                }
                (
                    _,
                    [JsonStep { key: Some(from), .. }, JsonStep { key: Some(to), .. }],
                    Leaf::Scalar,
                ) => {
                    vec![named(from, cell), named(to, cell), cell.clone()]
                }
                _ => return Err(misfit(leaves, "a number in an object of delays")),
            };
            visit(&Row { line: "".into(), cells })
        })
    }

    /// Where the values in a list or a record make a row.
    fn each_group(&self, visit: Visit) -> Result<()> {
        let mut current: Option<(usize, Row)> = None;
        self.each_leaf(&self.ordinals, |leaves, steps| {
            let Some((group, within)) = steps.split_first() else { return Ok(()) };
            if let Some((_, row)) = current.take_if(|(ordinal, _)| *ordinal != group.ordinal) {
                visit(&row)?;
            }
            let (_, row) =
                current.get_or_insert_with(|| (group.ordinal, self.new_row(group, &leaves.cell)));
            match (&self.form, within) {
                (JsonForm::Records, _) => {
                    if let Some(column) = self.keys.get_index_of(&joined(within)) {
                        row.cells[column] = leaves.cell.clone();
                    }
                }
                (_, []) if leaves.leaf == Leaf::EmptyList => {}
                (_, [JsonStep { key: None, ordinal }]) if *ordinal < MAX_WIDTH => {
                    row.cells.push(leaves.cell.clone())
                }
                (_, [JsonStep { key: None, .. }]) => {
                    return Err(leaves
                        .problem(format!("this row has over {MAX_WIDTH} values"))
                        .remedy("write samples as one list, or one a row"));
                }
                _ => return Err(misfit(leaves, "a number in a row")),
            }
            Ok(())
        })?;
        current.map_or(Ok(()), |(_, row)| visit(&row))
    }

    fn new_row(&self, group: &JsonStep, place: &Cell) -> Row<'static> {
        let cells = match (&self.form, &group.key) {
            (JsonForm::Records, _) => vec![named("", place); self.keys.len()],
            (_, Some(key)) => vec![named(key, place)],
            _ if self.labels.is_empty() => Vec::new(),
            // Only a table far too long for a square has more rows than names are kept.
            _ => vec![
                self.labels
                    .get(group.ordinal)
                    .cloned()
                    .unwrap_or_else(|| named(&group.ordinal.to_string(), place)),
            ],
        };
        Row { line: "".into(), cells }
    }

    /// Reads all columns side by side.
    fn each_across(&self, members: &[(usize, String)], visit: Visit) -> Result<()> {
        let open = |&(ordinal, _): &(usize, String)| {
            Ok(([&self.ordinals[..], &[ordinal]].concat(), Leaves::of(self.source)?))
        };
        let mut columns = members.iter().map(open).collect::<Result<Vec<_>>>()?;
        loop {
            let mut cells = Vec::new();
            let mut index = None;
            for (ordinals, leaves) in &mut columns {
                if leaves.advance_within(ordinals)? {
                    match &leaves.path[ordinals.len()..] {
                        [step] if *index.get_or_insert_with(|| step.key.clone()) == step.key => {
                            cells.push(leaves.cell.clone())
                        }
                        _ => return Err(misfit(leaves, "in its place in a column")),
                    }
                }
            }
            if cells.is_empty() {
                return Ok(());
            }
            if cells.len() < columns.len() {
                let row = Row { line: "".into(), cells };
                return Err(row
                    .problem(self.source, "this column is longer than another")
                    .remedy("make all lists equally long, or keep only one"));
            }
            visit(&Row { line: "".into(), cells })?;
        }
    }
}

impl Body for Part<'_> {
    fn each(&self, visit: Visit) -> Result<()> {
        match &self.form {
            JsonForm::Values | JsonForm::Nested(_) => self.each_single(visit),
            JsonForm::Rows { .. } | JsonForm::Records => self.each_group(visit),
            JsonForm::Columns(members) => self.each_across(members, visit),
        }
    }

    fn format(&self) -> TextFormat {
        TextFormat::Json(match self.form {
            JsonForm::Values => "a list",
            JsonForm::Rows { .. } => "rows",
            JsonForm::Records => "records",
            JsonForm::Columns(_) => "columns",
            JsonForm::Nested(_) => return TextFormat::NestedJson,
        })
    }

    fn report_skipped(&self, _: &[usize], account: &mut Account) -> Result<()> {
        account.skip(
            self.skipped.len(),
            "other key",
            &format!(" ({})", shorten(&self.skipped.join(", "), 100)),
        );
        Ok(())
    }
}
