//! From bytes to text, in whatever encoding and with whatever line ends a file was saved.

use crate::problem::Problem;
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What the bytes of a file say about its encoding. They may come in pieces.
pub(super) struct Evidence {
    marked: Option<&'static Encoding>,
    length: usize,
    /// At even and at odd places.
    zeros: [usize; 2],
    /// The start of a letter that the last piece cut short, or `None` once it cannot be UTF-8.
    unfinished: Option<Vec<u8>>,
}

impl Evidence {
    pub fn new() -> Self {
        Self { marked: None, length: 0, zeros: [0; 2], unfinished: Some(Vec::new()) }
    }

    pub fn add(&mut self, piece: &[u8]) {
        if self.length == 0 {
            self.marked = Encoding::for_bom(piece).map(|(encoding, _)| encoding);
        }
        if piece.contains(&0) {
            for (place, _) in (self.length..).zip(piece).filter(|(_, byte)| **byte == 0) {
                self.zeros[place % 2] += 1;
            }
        }
        self.length += piece.len();
        self.unfinished = self.unfinished.take().and_then(|mut bytes| {
            bytes.extend(piece);
            match std::str::from_utf8(&bytes) {
                Ok(_) => Some(Vec::new()),
                Err(error) => {
                    error.error_len().is_none().then(|| bytes[error.valid_up_to()..].into())
                }
            }
        });
    }

    pub fn encoding(&self) -> &'static Encoding {
        match self.marked {
            Some(marked) => marked,
            // Without a mark, UTF-16 shows by the zero half of most letters.
            None if self.zeros[1] > self.length / 4 => UTF_16LE,
            None if self.zeros[0] > self.length / 4 => UTF_16BE,
            None if self.unfinished.as_ref().is_some_and(Vec::is_empty) => UTF_8,
            None => WINDOWS_1252,
        }
    }
}

/// Decodes pieces, and gives `\n` for every kind of line end.
pub(super) struct Reader {
    decoder: Decoder,
    follows_return: bool,
}

impl Reader {
    pub fn new(encoding: &'static Encoding) -> Self {
        Self { decoder: encoding.new_decoder(), follows_return: false }
    }

    pub fn decode(&mut self, piece: &[u8], is_last: bool) -> String {
        let room = self.decoder.max_utf8_buffer_length(piece.len()).expect("files are limited");
        let mut text = String::with_capacity(room);
        _ = self.decoder.decode_to_string(piece, &mut text, is_last);
        if self.follows_return && text.starts_with('\n') {
            text.remove(0);
        }
        self.follows_return = text.ends_with('\r');
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // Marks pile up when files are joined.
        if text.is_ascii() { text } else { text.replace(['\u{feff}', '\u{200b}'], "") }
    }
}

/// Data files are read without no-break spaces, and so must be the names that refer to their parts.
pub(crate) fn with_plain_spaces(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

pub(super) fn not_text(name: &str) -> Problem {
    Problem::new(format!("{name} is not a text file"))
        .remedy("save it as plain text in UTF-8; a spreadsheet as CSV")
}
