//! The values of a JSON file one by one, each with the path that leads to it.
//!
//! Not `serde_json`'s reader: Python writes `NaN`, errors must point at values, and a table that is
//! stored by columns is read at several places at once.

use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::scenario::data::row::Cell;
use crate::scenario::data::source::Source;

const MAX_DEPTH: usize = 64;
const MAX_WORD_BYTES: usize = 1 << 20;
const WORDS: [&str; 3] = ["null", "true", "false"];

/// Into a list, or with a key into an object.
pub(super) struct JsonStep {
    pub ordinal: usize,
    pub key: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leaf {
    Scalar,
    EmptyList,
    EmptyObject,
}

pub(super) struct Leaves<'a> {
    source: &'a Source,
    pieces: Box<dyn Iterator<Item = Result<String>> + 'a>,
    piece: String,
    next: usize,
    line: usize,
    letters_before: usize,
    /// Its first step counts the documents in the file, of which JSON Lines has many.
    pub path: Vec<JsonStep>,
    pub leaf: Leaf,
    pub cell: Cell<'static>,
}

impl<'a> Leaves<'a> {
    pub fn of(source: &'a Source) -> Result<Self> {
        Ok(Self {
            source,
            pieces: Box::new(source.pieces()?),
            piece: String::new(),
            next: 0,
            line: 1,
            letters_before: 0,
            path: Vec::new(),
            leaf: Leaf::Scalar,
            cell: Cell::default(),
        })
    }

    /// Goes on to the next value at or below these ordinals. Returns whether there is one.
    pub fn advance_within(&mut self, ordinals: &[usize]) -> Result<bool> {
        while self.leave()? {
            self.enter()?;
            let here = self.path.iter().take(ordinals.len()).map(|step| step.ordinal);
            match here.cmp(ordinals.iter().copied()) {
                std::cmp::Ordering::Less => {}
                order => return Ok(order.is_eq()),
            }
        }
        Ok(false)
    }

    /// A problem with the current value.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        let Cell { text, line, offset } = &self.cell;
        Problem::new(message).at_word(&self.source.name, *line, offset + 1, text)
    }

    /// Moves past closing brackets to where the next value starts, if one does.
    fn leave(&mut self) -> Result<bool> {
        loop {
            let next = self.skip_space()?;
            let is_object = match &mut self.path[..] {
                [] => {
                    self.path.push(JsonStep { ordinal: 0, key: None });
                    return Ok(true);
                }
                [document] => {
                    document.ordinal += 1;
                    return Ok(next.is_some());
                }
                [.., step] => {
                    step.ordinal += 1;
                    step.key.is_some()
                }
            };
            match (next, is_object) {
                (Some(b','), _) => {
                    self.take();
                    return if is_object { self.read_key().map(|()| true) } else { Ok(true) };
                }
                (Some(b']'), false) | (Some(b'}'), true) => {
                    self.take();
                    self.path.pop();
                }
                _ => {
                    return Err(self.expected(if is_object { "`,` or `}`" } else { "`,` or `]`" }));
                }
            }
        }
    }

    /// Moves past opening brackets, and reads the value there.
    fn enter(&mut self) -> Result<()> {
        loop {
            let next = self.skip_space()?;
            (self.cell.line, self.cell.offset) = (self.line, self.letters_before);
            let (closer, empty) = match next {
                Some(b'[') => (b']', Leaf::EmptyList),
                Some(b'{') => (b'}', Leaf::EmptyObject),
                _ => {
                    let text =
                        if next == Some(b'"') { self.read_string()? } else { self.read_word()? };
                    (self.leaf, self.cell.text) = (Leaf::Scalar, text.into());
                    return Ok(());
                }
            };
            if self.path.len() == MAX_DEPTH {
                return Err(self.expected("a value that is nested less deeply"));
            }
            self.take();
            if self.skip_space()? == Some(closer) {
                self.take();
                (self.leaf, self.cell.text) = (empty, "".into());
                return Ok(());
            }
            self.path.push(JsonStep { ordinal: 0, key: None });
            if empty == Leaf::EmptyObject {
                self.read_key()?;
            }
        }
    }

    fn read_key(&mut self) -> Result<()> {
        if self.skip_space()? != Some(b'"') {
            return Err(self.expected("a name in double quotes"));
        }
        let key = self.read_string()?;
        if self.skip_space()? != Some(b':') {
            return Err(self.expected("`:`"));
        }
        self.take();
        self.path.last_mut().expect("a key is inside an object").key = Some(key);
        Ok(())
    }

    fn read_string(&mut self) -> Result<String> {
        self.take();
        let mut is_escaped = false;
        let written = self.take_while(|byte| {
            let goes_on = byte != b'\n' && (is_escaped || byte != b'"');
            is_escaped = !is_escaped && byte == b'\\';
            goes_on
        })?;
        if self.peek()? != Some(b'"') {
            return Err(self.expected("a closing `\"`"));
        }
        self.take();
        let text = if written.contains('\\') {
            serde_json::from_str(&format!("\"{written}\""))
                .map_err(|_| self.expected("a valid escape after each `\\`"))?
        } else {
            written
        };
        Ok(if text.trim().len() == text.len() { text } else { text.trim().into() })
    }

    fn read_word(&mut self) -> Result<String> {
        let word =
            self.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))?;
        // Those that parse include `NaN` and `Infinity`.
        if word.parse::<f64>().is_ok() || WORDS.contains(&word.as_str()) {
            return Ok(word);
        }
        self.letters_before -= word.len();
        Err(self.expected_instead_of("a value", &word))
    }

    fn expected(&self, what: &str) -> Problem {
        self.expected_instead_of(what, "")
    }

    fn expected_instead_of(&self, what: &str, word: &str) -> Problem {
        let rest = self.piece[self.next..].lines().next().unwrap_or("");
        Problem::new(format!("this is not JSON: {what} is expected here"))
            .at_word(
                &self.source.name,
                self.line,
                self.letters_before + 1,
                &shorten(&format!("{word}{rest}"), 40),
            )
            .remedy("check that the file is whole; save it with `json.dump`, or as CSV")
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        while self.next == self.piece.len() {
            let Some(piece) = self.pieces.next() else { return Ok(None) };
            (self.piece, self.next) = (piece?, 0);
        }
        Ok(Some(self.piece.as_bytes()[self.next]))
    }

    /// Moves past the letter of ASCII that was peeked at.
    fn take(&mut self) {
        self.letters_before += 1;
        if self.piece.as_bytes()[self.next] == b'\n' {
            (self.line, self.letters_before) = (self.line + 1, 0);
        }
        self.next += 1;
    }

    fn skip_space(&mut self) -> Result<Option<u8>> {
        while self.peek()?.is_some_and(|byte| byte.is_ascii_whitespace()) {
            self.take();
        }
        self.peek()
    }

    /// `goes_on` must stop at a line's end, and never within a letter.
    fn take_while(&mut self, mut goes_on: impl FnMut(u8) -> bool) -> Result<String> {
        let mut taken = String::new();
        while self.peek()?.is_some() && taken.len() <= MAX_WORD_BYTES {
            let rest = &self.piece[self.next..];
            let end = rest.bytes().position(|byte| !goes_on(byte));
            taken += &rest[..end.unwrap_or(rest.len())];
            self.next += end.unwrap_or(rest.len());
            if end.is_some() {
                break;
            }
        }
        self.letters_before += taken.chars().count();
        Ok(taken)
    }
}
