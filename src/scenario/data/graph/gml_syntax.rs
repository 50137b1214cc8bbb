//! The syntax of GML: a list of keys, each with a number, a quoted text or another list in brackets.

use crate::problem::Result;
use crate::scenario::text::Text;

/// Words, brackets and quoted texts, as slices of the file. A text that is never closed runs to the
/// end.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let length = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => rest[1..].find('"').map(|inside| inside + 2),
            _ => rest.find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter)),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}

/// A few keys such as `Creator` may come before the graph.
pub(in crate::scenario::data) fn is_gml(start: &str) -> bool {
    let start: Vec<_> = tokens(start).take(64).collect();
    start.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

/// A `node` or an `edge`.
pub(super) struct GmlBlock<'a> {
    pub keyword: &'a str,
    /// What stands between its brackets. As a list of fields it would take five times the memory.
    body: &'a str,
}

impl<'a> GmlBlock<'a> {
    /// Its own keys and values. Lists within it are passed over.
    pub fn fields(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut tokens = tokens(self.body);
        let mut depth = 0;
        std::iter::from_fn(move || {
            loop {
                match tokens.next()? {
                    "]" => depth -= 1,
                    key => match tokens.next()? {
                        "[" => depth += 1,
                        value if depth == 0 => return Some((key, value)),
                        _ => {}
                    },
                }
            }
        })
    }

    /// Without quotes.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        let field = self.fields().find(|(key, _)| key.eq_ignore_ascii_case(name));
        field.map(|(_, value)| value.trim_matches('"'))
    }

    pub fn require(&self, file: &Text, name: &str) -> Result<&'a str> {
        self.get(name).ok_or_else(|| {
            file.problem(self.keyword, format!("this {} has no `{name}`", self.keyword))
                .remedy("write them as in `node [ id 0 ]` and `edge [ source 0 target 1 ]`")
        })
    }
}

#[derive(Default)]
pub(super) struct GmlBlocks<'a> {
    pub is_directed: bool,
    pub nodes: Vec<GmlBlock<'a>>,
    pub edges: Vec<GmlBlock<'a>>,
}

pub(super) fn parse(file: &Text) -> Result<GmlBlocks<'_>> {
    const FORM: &str = "GML is keys and values, as in `node [ id 0 label \"New York\" ]`";
    let is = |key: &str, name| key.eq_ignore_ascii_case(name);
    let mut blocks = GmlBlocks::default();
    let mut has_graph = false;
    // The keys of the lists that are open.
    let mut path: Vec<&str> = Vec::new();
    let mut start_of_block = 0;
    let mut tokens = tokens(&file.content);
    while let Some(key) = tokens.next() {
        let is_in_graph = path.first().is_some_and(|outermost| is(outermost, "graph"));
        if key == "]" {
            let keyword = path
                .pop()
                .ok_or_else(|| file.problem(key, "this `]` closes nothing").remedy("remove it"))?;
            if path.len() == 1 {
                let body = &file.content[start_of_block..file.span_of(key).start];
                let block = GmlBlock { keyword, body };
                if is_in_graph && is(keyword, "node") {
                    blocks.nodes.push(block);
                } else if is_in_graph && is(keyword, "edge") {
                    blocks.edges.push(block);
                }
            }
            continue;
        }
        if !key.starts_with(|letter: char| letter.is_alphabetic() || letter == '_') {
            return Err(file.problem(key, "a key is expected here").remedy(FORM));
        }
        match tokens.next() {
            None | Some("]") => {
                return Err(file.problem(key, "this key has no value").remedy(FORM));
            }
            Some("[")
                if path.is_empty()
                    && is(key, "graph")
                    && std::mem::replace(&mut has_graph, true) =>
            {
                return Err(file
                    .problem(key, "this is a second graph")
                    .remedy("keep one in each file"));
            }
            Some(bracket @ "[") => {
                path.push(key);
                if path.len() == 2 {
                    start_of_block = file.span_of(bracket).end;
                }
            }
            Some(value) if value.starts_with('"') && !value[1..].ends_with('"') => {
                return Err(file.problem(&value[..1], "this quote is never closed").remedy(FORM));
            }
            Some(value) if path.len() == 1 && is_in_graph && is(key, "directed") => {
                blocks.is_directed = match value.trim_matches('"') {
                    "0" => false,
                    "1" => true,
                    _ => {
                        return Err(file
                            .problem(value, "`directed` must be 0 or 1")
                            .remedy("write 1 for one-way edges"));
                    }
                };
            }
            Some(_) => {}
        }
    }
    match path.last() {
        Some(key) => Err(file
            .problem(key, "this list is never closed")
            .remedy("add the `]`, and check that the file is whole")),
        None => Ok(blocks),
    }
}

/// The most that reading a graph takes. Any list may be an edge, and any text or long word a name.
pub(super) fn bytes_to_read(file: &Text) -> usize {
    let bytes = |token: &str| match token {
        "[" => 80,
        _ if token.eq_ignore_ascii_case("node") => 192,
        _ if token.starts_with('"') || token.len() > 16 => 2 * token.len(),
        _ => 0,
    };
    tokens(&file.content).map(bytes).sum()
}
