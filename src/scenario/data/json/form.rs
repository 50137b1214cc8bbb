//! Finding the table in a JSON file, and telling in which form it is written.

use super::outline::{OutlineNode, Type};
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::scenario::data::names::{LinkEnd, name_both_ends, names_a_value};
use crate::scenario::data::{ColumnChoice, ReadOptions, Wanted, prefer};
use crate::spelling::fold;
use indexmap::IndexSet;

/// Each column is read with a file of its own.
const MAX_COLUMNS: usize = 64;

pub(super) enum JsonForm {
    /// `[1, 2]` or `{"0": 1, "1": 2}`
    Values,
    /// `[[0, 1], [2, 0]]` or `{"a": [0, 1], "b": [2, 0]}`. Lists beside it, given by their
    /// ordinals, may name its rows and its columns.
    Rows { rows: Option<usize>, columns: Option<usize> },
    /// `[{"from": "a", "to": "b", "ms": 1}]`, or such objects one a line
    Records,
    /// `{"from": ["a"], "to": ["b"], "ms": [1]}`, with the ordinals and names of those members
    Columns(Vec<(usize, String)>),
    /// `{"a": {"b": 1}}`, or `{"a": {"b": {"p50": 1}}}` with the key of the value
    Nested(Option<String>),
}

/// Descends from the top of a file to its table.
pub(super) struct Descent<'a> {
    pub file: &'a str,
    pub options: &'a ReadOptions,
    pub wanted: Wanted,
    /// Where it has got to.
    pub ordinals: Vec<usize>,
    /// The keys that it has passed by.
    pub skipped: Vec<String>,
    pub has_used_column: bool,
}

impl Descent<'_> {
    pub fn form_of(&mut self, node: &OutlineNode) -> Result<JsonForm> {
        match node.kind {
            Type::List if node.is(Type::List, Type::Object) => Ok(JsonForm::Records),
            Type::List if node.is(Type::List, Type::List) => {
                Ok(JsonForm::Rows { rows: None, columns: None })
            }
            Type::List if self.wanted == Wanted::Samples => Ok(JsonForm::Values),
            Type::Object => self.form_of_object(node),
            _ => Err(self.unknown()),
        }
    }

    fn form_of_object(&mut self, node: &OutlineNode) -> Result<JsonForm> {
        let is_matrix = self.wanted == Wanted::Matrix;
        let nests = node.find(|child| child.is(Type::Object, Type::Object));
        let grids = node.find(|child| child.is(Type::List, Type::List));
        let lists = node.find(|child| child.is_flat(Type::List));
        let mut records = node.find(|child| child.is(Type::List, Type::Object));
        let has_ends = |&ordinal: &usize| name_both_ends(node.children[ordinal].children[0].keys());
        prefer(&mut records, has_ends);
        let names_sites = |&ordinal: &usize| {
            node.children[ordinal].keys().any(|inner| node.keys().any(|outer| outer == inner))
        };
        if is_matrix && nests.len() > 1 && nests.iter().all(names_sites) {
            return self.statistic(&node.children[nests[0]]).map(|key| JsonForm::Nested(Some(key)));
        }
        if is_matrix && !nests.is_empty() {
            let ordinal = self.choose(node, &nests)?;
            return self.descend(node, ordinal, &[]);
        }
        if !grids.is_empty() {
            let ordinal = self.choose(node, &grids)?;
            let [rows, columns] = names_beside(node, &node.children[ordinal], &lists);
            self.descend(node, ordinal, &[rows, columns])?;
            return Ok(JsonForm::Rows { rows, columns });
        }
        if !records.is_empty() {
            let ordinal = self.choose(node, &records)?;
            return self.descend(node, ordinal, &[]);
        }
        let objects = node.find(|child| child.kind == Type::Object);
        let are_records = objects.len() == node.children.len() && node.is_indexed();
        let wrappers = node.find(|child| {
            child.is(Type::Object, Type::List) || child.is(Type::Object, Type::Object)
        });
        if let Some(&data) = lists.iter().find(|&&ordinal| {
            node.children[ordinal].key == "data" && node.keys().any(|key| key == "index")
        }) {
            self.descend(node, data, &[])
        } else if !lists.is_empty() {
            let is_rows =
                is_matrix && lists.len() == node.children.len() && !self.has_named_columns(node);
            if is_rows {
                Ok(JsonForm::Rows { rows: None, columns: None })
            } else {
                self.columns(node, &lists)
            }
        } else if !wrappers.is_empty() && !are_records {
            let ordinal = self.choose(node, &wrappers)?;
            self.descend(node, ordinal, &[])
        } else if objects.is_empty() && !is_matrix && node.is_indexed() {
            Ok(JsonForm::Values)
        } else if objects.is_empty() && self.ordinals.len() == 1 && self.is_record(node) {
            // JSON Lines with a single line.
            self.ordinals.clear();
            Ok(JsonForm::Records)
        } else if objects.is_empty() {
            Err(self.unknown())
        } else {
            self.form_of_objects(node, &objects)
        }
    }

    /// pandas writes its index as the keys of the outer or of the inner objects.
    fn form_of_objects(&mut self, node: &OutlineNode, objects: &[usize]) -> Result<JsonForm> {
        let first = &node.children[objects[0]];
        let is_table = |names: &OutlineNode| {
            self.wanted == Wanted::Samples
                || self.has_named_columns(names)
                || node.children.iter().any(OutlineNode::has_text)
                || (node.length == first.length && node.length > 1)
        };
        match (node.is_indexed(), first.is_indexed()) {
            (true, false) if is_table(first) && (node.length > 1 || self.is_record(first)) => {
                Ok(JsonForm::Records)
            }
            (false, true) if is_table(node) => self.columns(node, objects),
            _ if self.wanted == Wanted::Samples => self.columns(node, objects),
            _ => Ok(JsonForm::Nested(None)),
        }
    }

    /// The key that is wanted from the objects in a row of a matrix.
    fn statistic(&mut self, row: &OutlineNode) -> Result<String> {
        let keys: IndexSet<_> = row.children.iter().flat_map(OutlineNode::keys).collect();
        let is_asked = |key: &&&str| match &self.options.column {
            Some(ColumnChoice::Name(name)) => fold(name) == fold(key),
            _ => keys.len() == 1,
        };
        let Some(key) = keys.iter().find(is_asked) else {
            let listed = shorten(&Vec::from_iter(keys).join(", "), 200);
            return Err(Problem::new(format!(
                "{} has these values for each pair: {listed}",
                self.file
            ))
            .remedy(format!("choose one with {}", self.options.name("column"))));
        };
        self.has_used_column = true;
        Ok((*key).into())
    }

    fn is_record(&self, node: &OutlineNode) -> bool {
        match self.wanted {
            Wanted::Samples => self.options.column.is_some() || node.keys().any(names_a_value),
            _ => name_both_ends(node.keys()),
        }
    }

    fn has_named_columns(&self, node: &OutlineNode) -> bool {
        let ReadOptions { from, to, column, .. } = self.options;
        from.is_some()
            || to.is_some()
            || column.is_some()
            || name_both_ends(node.keys())
            || node.children.iter().any(OutlineNode::has_text)
    }

    fn columns(&mut self, node: &OutlineNode, members: &[usize]) -> Result<JsonForm> {
        if node.length > MAX_COLUMNS {
            return Err(Problem::new(format!(
                "{} has over {MAX_COLUMNS} columns that are stored one by one",
                self.file
            ))
            .remedy("save it as CSV, or with `orient=\"split\"`"));
        }
        self.pass_by(node, |ordinal| !members.contains(&ordinal));
        Ok(JsonForm::Columns(
            members.iter().map(|&ordinal| (ordinal, node.children[ordinal].key.clone())).collect(),
        ))
    }

    fn descend(
        &mut self,
        node: &OutlineNode,
        ordinal: usize,
        used: &[Option<usize>],
    ) -> Result<JsonForm> {
        self.pass_by(node, |other| other != ordinal && !used.contains(&Some(other)));
        self.ordinals.push(ordinal);
        self.form_of(&node.children[ordinal])
    }

    fn pass_by(&mut self, node: &OutlineNode, is_passed: impl Fn(usize) -> bool) {
        let passed = node.keys().enumerate().filter(|&(ordinal, _)| is_passed(ordinal));
        self.skipped.extend(passed.map(|(_, key)| format!("\"{}\"", shorten(key, 40))));
    }

    /// The only one of some members, or that which `column` names.
    fn choose(&mut self, node: &OutlineNode, members: &[usize]) -> Result<usize> {
        let key = |ordinal: usize| &node.children[ordinal].key;
        let is_asked = |&&ordinal: &&usize| matches!(&self.options.column, Some(ColumnChoice::Name(name)) if fold(name) == fold(key(ordinal)));
        match (members.iter().find(is_asked), members) {
            (Some(&asked), _) if !self.has_used_column => {
                self.has_used_column = true;
                Ok(asked)
            }
            (_, &[first, second, ..]) => {
                let [one, other] = [first, second].map(|ordinal| shorten(key(ordinal), 40));
                let choice =
                    self.options.spell(&[("column", ColumnChoice::Name(key(first).clone()))]);
                Err(Problem::new(format!("{} nests deeper than a table under both \"{one}\" and \"{other}\"", self.file))
                    .remedy(format!("if each is a table, choose one, as in {choice}; else save it as a list of records")))
            }
            _ => Ok(members[0]),
        }
    }

    fn unknown(&self) -> Problem {
        let (what, examples) = match self.wanted {
            Wanted::Samples => {
                ("list of values", "[12.5, 13], or as records such as [{\"ms\": 12.5}]")
            }
            _ => (
                "matrix",
                "{\"a\": {\"b\": 12.5}}, as rows such as [[0, 12.5], [13, 0]], or as records such as \
                 [{\"from\": \"a\", \"to\": \"b\", \"ms\": 12.5}]",
            ),
        };
        Problem::new(format!("the JSON in {} holds no {what}", self.file))
            .remedy(format!("write it as {examples}"))
    }
}

/// The lists that name the rows and the columns of a list of lists beside them.
fn names_beside(parent: &OutlineNode, grid: &OutlineNode, lists: &[usize]) -> [Option<usize>; 2] {
    let list = |ordinal: usize| &parent.children[ordinal];
    let width = grid.children.iter().map(|row| row.length).max().unwrap_or(0);
    let find = |end: LinkEnd, words: [&str; 2], length| {
        lists.iter().copied().find(|&ordinal| {
            let key = list(ordinal).key.as_str();
            (words.contains(&key) || end.is_named_by(key.trim_end_matches('s')))
                && list(ordinal).length == length
        })
    };
    match [
        find(LinkEnd::From, ["index", "rows"], grid.length),
        find(LinkEnd::To, ["columns", "header"], width),
    ] {
        [None, None] => {
            let names_all =
                |&ordinal: &usize| list(ordinal).has_text() && list(ordinal).length == grid.length;
            [lists.iter().copied().find(names_all), None]
        }
        found => found,
    }
}
