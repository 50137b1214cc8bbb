//! A data file that is read piece by piece, as often as needed.

use crate::memory;
use crate::problem::{Problem, Result};
use crate::scenario::encoding::{Evidence, Reader, not_text, with_plain_spaces};
use crate::scenario::text::{self, Text};
use encoding_rs::Encoding;
use std::io::Read;
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_MEGABYTES: u64 = 256;
const MAX_LINE_BYTES: usize = 1 << 20;
const PIECE_BYTES: u64 = 1 << 16;
/// What a reader may keep of a piece for each letter, in names and keys. For its lists it asks
/// itself.
const KEPT_PER_LETTER: usize = 32;

/// How other kinds of file begin, what they are, and how to get text out of them.
const OTHER_KINDS: [(&[u8], &str, &str); 10] = [
    (b"\x93NUMPY", "a numpy array", "save it with `np.savetxt`"),
    (b"PK\x03\x04", "a spreadsheet or a zip archive", "save the sheet as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip", "unpack it; save R's data with `write.csv`"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it"),
    (b"PAR1\x15", "a Parquet file", "convert it, as with `pd.read_parquet(…).to_csv(…)`"),
    (b"\x89HDF", "an HDF5 file", "save the table as CSV"),
    (b"%PDF-", "a PDF file", "copy the table into a spreadsheet, and save that as CSV"),
    (b"version https://git-lfs", "a pointer of Git LFS", "fetch the data with `git lfs pull`"),
];

pub(crate) struct Source {
    pub name: String,
    bytes: Bytes,
    encoding: &'static Encoding,
    /// The first piece, which shows what kind of file it is.
    pub(super) start: String,
}

enum Bytes {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let metadata = path.metadata().map_err(|error| text::unreadable(path, &error))?;
        if !metadata.is_file() {
            return Err(Problem::new(format!("{name} is not a regular file"))
                .remedy("name a CSV, JSON, GML or text file"));
        }
        Text::check_size(&name, metadata.len(), MAX_MEGABYTES)?;
        Self::examine(name, Bytes::File(path.into()))
    }

    pub fn of_bytes(name: &str, bytes: impl Into<Arc<[u8]>>) -> Result<Self> {
        let bytes = bytes.into();
        Text::check_size(name, bytes.len() as u64, MAX_MEGABYTES)?;
        Self::examine(name.into(), Bytes::Memory(bytes))
    }

    fn examine(name: String, bytes: Bytes) -> Result<Self> {
        let mut source = Self { name, bytes, encoding: encoding_rs::UTF_8, start: String::new() };
        let mut input = source.input()?;
        let mut piece = source.read_piece(&mut input)?;
        if let Some((_, kind, remedy)) =
            OTHER_KINDS.iter().find(|(start, ..)| piece.starts_with(start))
        {
            return Err(
                Problem::new(format!("{} is {kind}, not a text file", source.name)).remedy(*remedy)
            );
        }
        let mut evidence = Evidence::new();
        while !piece.is_empty() {
            evidence.add(&piece);
            piece = source.read_piece(&mut input)?;
        }
        drop(input);
        source.encoding = evidence.encoding();
        let start = source.pieces()?.next().transpose()?;
        source.start = start.unwrap_or_default();
        Ok(source)
    }

    fn input(&self) -> Result<Box<dyn Read + '_>> {
        match &self.bytes {
            Bytes::File(path) => match std::fs::File::open(path) {
                // A file that is still being written must end too.
                Ok(file) => Ok(Box::new(file.take(MAX_MEGABYTES << 20))),
                Err(error) => Err(text::unreadable(path, &error)),
            },
            Bytes::Memory(bytes) => Ok(Box::new(&bytes[..])),
        }
    }

    /// Fails unless reading can take so many more bytes.
    pub(super) fn require_room(&self, bytes: usize) -> Result<()> {
        memory::require_now(format_args!("the next step in reading {}", self.name), bytes as u64)
            .map_err(|problem| problem.remedy("allow more memory, or use a part of the file"))
    }

    /// Empty at the end.
    fn read_piece(&self, input: &mut dyn Read) -> Result<Vec<u8>> {
        let mut piece = Vec::new();
        match input.take(PIECE_BYTES).read_to_end(&mut piece) {
            Ok(_) => Ok(piece),
            Err(error) => Err(Problem::io("read", self.name.as_ref(), &error)),
        }
    }

    /// The text, with `\n` for every kind of line end and plain spaces for no-break ones.
    pub(super) fn pieces(&self) -> Result<impl Iterator<Item = Result<String>>> {
        let mut input = self.input()?;
        let mut reader = Some(Reader::new(self.encoding));
        let mut next = move || {
            let Some(decoding) = &mut reader else { return Ok(None) };
            let piece = self.read_piece(&mut input)?;
            self.require_room(piece.len() * KEPT_PER_LETTER)?;
            let mut text = decoding.decode(&piece, piece.is_empty());
            reader.take_if(|_| piece.is_empty());
            if text.contains('\0') {
                return Err(not_text(&self.name));
            }
            if !text.is_ascii() || text.contains('\u{1a}') {
                text = with_plain_spaces(&text).replace('\u{1a}', "");
            }
            Ok(Some(text))
        };
        Ok(std::iter::from_fn(move || next().transpose()))
    }

    pub(super) fn whole(&self) -> Result<Text> {
        let length = self.pieces()?.map(|piece| Ok(piece?.len())).sum::<Result<usize>>()?;
        self.require_room(length)?;
        let mut content = String::with_capacity(length);
        self.pieces()?.try_for_each(|piece| piece.map(|piece| content += &piece))?;
        Ok(Text { name: self.name.clone(), content })
    }

    /// Visits lines with their numbers, which count from 1, until `visit` breaks off.
    pub(super) fn lines_while(
        &self,
        mut visit: impl FnMut(usize, &str) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut number = 0;
        let mut unread = String::new();
        for piece in self.pieces()? {
            unread += &piece?;
            let whole_lines = unread.rfind('\n').map_or(0, |end| end + 1);
            for line in unread[..whole_lines].split_terminator('\n') {
                number += 1;
                self.require_room_for_cells(line)?;
                if visit(number, line)?.is_break() {
                    return Ok(());
                }
            }
            unread.drain(..whole_lines);
            if unread.len() > MAX_LINE_BYTES {
                let problem =
                    self.problem(number + 1, &unread, 0..1, "this line is over 1 MB long");
                return Err(problem.remedy("write one sample or one row a line"));
            }
        }
        self.require_room_for_cells(&unread)?;
        if unread.is_empty() { Ok(()) } else { visit(number + 1, &unread).map(|_| ()) }
    }

    /// Every other letter may be a cell, and each cell a column with its survey. What a short line
    /// takes has been asked for with its piece.
    fn require_room_for_cells(&self, line: &str) -> Result<()> {
        const BYTES_PER_LETTER: usize = 150;
        if line.len() < 1 << 14 { Ok(()) } else { self.require_room(line.len() * BYTES_PER_LETTER) }
    }

    pub(super) fn each_line(&self, mut visit: impl FnMut(usize, &str) -> Result<()>) -> Result<()> {
        self.lines_while(|number, line| visit(number, line).map(ControlFlow::Continue))
    }

    /// A problem with some bytes of a line.
    pub(super) fn problem(
        &self,
        number: usize,
        line: &str,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Problem {
        Problem::new(message).at_line(&self.name, number, line, span)
    }
}
