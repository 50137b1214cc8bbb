//! Opening the data files that a scenario names, and remembering which they were.

use super::data::{ColumnChoice, Fact, Loaded, ReadOptions, Source};
use super::encoding::with_plain_spaces;
use super::form::Form;
use super::syntax::{Kind, Value};
use super::term::Term;
use crate::problem::{Problem, Result};
use crc32fast::Hasher;
use indexmap::IndexSet;
use serde::Serialize;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Tells whether a data file still holds the numbers that results were made from.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct DataFile {
    pub file: String,
    /// CRC-32 of the numbers as read, so saving the file in another style changes nothing.
    pub checksum: u32,
}

/// Tells the ways to read files apart: by a form as it is written, and by which of its files is meant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FileKey([String; 2]);

impl FileKey {
    pub fn of(form: &Value) -> Self {
        Self([form.text, form.argument("file").map_or("", |file| file.text)].map(String::from))
    }

    /// The same for all ways to write one of the form's values.
    pub fn ignoring(form: &Value, part: &Value) -> Self {
        let [whole, part] = [form, part].map(|value| value.file.span_of(value.text));
        let mut key = Self::of(form);
        key.0[0].replace_range(part.start - whole.start..part.end - whole.start, "");
        key
    }
}

/// What `DataFiles::load` gives.
pub(super) struct Opened<T> {
    pub contents: T,
    /// The file and the options for reading it, as they are spelled.
    pub fields: Vec<(&'static str, Term)>,
    pub file: DataFile,
    pub path: PathBuf,
}

impl<T> Opened<T> {
    pub fn shared(self) -> Opened<Arc<T>> {
        let Self { contents, fields, file, path } = self;
        Opened { contents: Arc::new(contents), fields, file, path }
    }
}

/// Texts that stand in for the data files of these names.
pub(crate) type StandIns = HashMap<PathBuf, Arc<[u8]>>;

#[derive(Default)]
pub(super) struct DataFiles {
    /// What paths are relative to.
    folder: PathBuf,
    stand_ins: StandIns,
    pub files: Vec<DataFile>,
    /// Where they were read from.
    pub paths: Vec<PathBuf>,
    /// What was read from each, in a line.
    pub readings: IndexSet<String>,
    /// The files that state a unit, and that unit.
    pub units: IndexSet<(String, &'static str)>,
    pub warnings: Vec<Problem>,
}

/// Hashes the numbers as the file has them, so before any halving.
pub(super) fn hash_numbers(numbers: &[f64], is_halved: bool, checksum: &mut Hasher) {
    let factor = if is_halved { 2.0 } else { 1.0 };
    numbers.iter().for_each(|number| checksum.update(&(factor * number).to_le_bytes()));
}

/// How a kind of data file is read, and what is kept of it besides its contents.
pub(super) struct Reading<'a, T> {
    pub read: fn(&Source, &ReadOptions) -> Result<Loaded<T>>,
    pub facts: fn(&Loaded<T>) -> Vec<Fact>,
    pub hash: &'a dyn Fn(&Loaded<T>, &mut Hasher),
}

impl DataFiles {
    pub fn new(folder: &Path, stand_ins: StandIns) -> Self {
        Self { folder: folder.into(), stand_ins, ..Self::default() }
    }

    /// Reads the form's `file` with the form's options.
    pub fn load<T>(&mut self, form: &Form, reading: Reading<T>) -> Result<Opened<T>> {
        let file = form.required("file")?;
        let written = self.as_on_disk(file.string("`file`")?);
        let options = read_options(form)?;
        let here = |problem| file.mark(problem);
        let path = self.folder.join(&written);
        let source = match self.stand_ins.get(&written) {
            Some(text) => Source::of_bytes(&written.to_string_lossy(), text.clone()),
            None => Source::open(&path),
        };
        let loaded = source.and_then(|source| (reading.read)(&source, &options)).map_err(here)?;

        // Results hold no absolute path.
        let shown = if written.has_root() {
            written.file_name().unwrap_or_default()
        } else {
            written.as_os_str()
        }
        .to_string_lossy();
        let mut checksum = Hasher::new();
        (reading.hash)(&loaded, &mut checksum);
        let file = DataFile { file: shown.to_string(), checksum: checksum.finalize() };
        let facts: Vec<_> =
            (reading.facts)(&loaded).iter().map(|(name, fact)| format!("{name}: {fact}")).collect();
        self.readings
            .extend((!facts.is_empty()).then(|| format!("{shown} · {}", facts.join(" · "))));
        // A `scale` may well turn the file's unit into the scenario's.
        let unit = loaded.account.unit.filter(|_| form.field("scale").is_none());
        self.units.extend(unit.map(|unit| (shown.to_string(), unit)));
        self.warnings.extend(loaded.account.warnings.into_iter().map(here));
        let opened =
            Opened { contents: loaded.contents, fields: options.fields(&shown), file, path };
        self.list(&opened);
        Ok(opened)
    }

    /// Results list a file once for each way in which the scenario uses it.
    pub fn list<T>(&mut self, opened: &Opened<T>) {
        self.files.push(opened.file.clone());
        self.paths.push(opened.path.clone());
    }

    /// Lists a file once more, with the checksum of something else in it that results depend on.
    pub fn note_reliance<T>(
        &mut self,
        opened: &Opened<T>,
        parts: impl Iterator<Item: AsRef<[u8]>>,
    ) {
        let mut checksum = Hasher::new();
        parts.for_each(|part| checksum.update(part.as_ref()));
        let file = DataFile { checksum: checksum.finalize(), ..opened.file.clone() };
        if !self.files.contains(&file) {
            self.files.push(file);
            self.paths.push(opened.path.clone());
        }
    }

    /// A no-break space comes along when a name is pasted, so it may stand for a plain one.
    fn as_on_disk(&self, written: String) -> PathBuf {
        let plain = with_plain_spaces(&written);
        let is_there = |name: &str| self.folder.join(name).exists();
        if !is_there(&written) && is_there(&plain) { plain.into() } else { written.into() }
    }
}

fn read_options(form: &Form) -> Result<ReadOptions> {
    let column = |name| form.field(name).map(|value| read_column(value, name)).transpose();
    Ok(ReadOptions {
        from: column("from")?,
        to: column("to")?,
        column: column("column")?,
        header: form.flag("header")?,
        round_trip: form.flag("round_trip")?.unwrap_or(false),
        weight: column("weight")?,
        largest_component: form.flag("largest_component")?.unwrap_or(false),
        are_flags: false,
    })
}

fn read_column(value: &Value, field: &str) -> Result<ColumnChoice> {
    let what = format!("`{field}`");
    match value.kind {
        Kind::Number(_) => value
            .count(&what, 1..=u32::MAX.into())
            .map(|position| ColumnChoice::Position(position as usize))
            .map_err(|problem| {
                problem.remedy("count columns from 1, or give a name in double quotes")
            }),
        _ => value.string(&what).map(|name| ColumnChoice::Name(with_plain_spaces(&name))),
    }
}
