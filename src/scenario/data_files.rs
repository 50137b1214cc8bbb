//! Opening the data files that a scenario names, and remembering which they were.

use super::data::Loaded;
use super::term::Term;
use super::text::Text;
use super::values::Form;
use crate::problem::{Problem, Result};
use crc32fast::Hasher;
use serde::Serialize;
use std::path::{Path, PathBuf};

const MAX_MEGABYTES: u64 = 256;

/// Tells whether a data file still holds the numbers that results were made from.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct DataFile {
    pub file: String,
    /// CRC-32 of the numbers as read, so saving the file in another style changes nothing.
    pub checksum: u32,
}

#[derive(Default)]
pub(super) struct DataFiles {
    /// What paths are relative to.
    folder: PathBuf,
    pub files: Vec<DataFile>,
    /// Where they were read from.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<Problem>,
}

pub(super) fn hash_numbers(numbers: &[f64], checksum: &mut Hasher) {
    numbers.iter().for_each(|number| checksum.update(&number.to_le_bytes()));
}

impl DataFiles {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }

    /// Reads the form's `file`, and the part of it that the field `selector` names. Returns the
    /// contents, and those two fields as they are spelled.
    pub fn load<T>(
        &mut self,
        form: &Form,
        selector: &'static str,
        read: fn(&Text, Option<&str>) -> Result<Loaded<T>>,
        hash: impl FnOnce(&T, &mut Hasher),
    ) -> Result<(T, Vec<(&'static str, Term)>)> {
        let file = form.required("file")?;
        let written = PathBuf::from(file.string("`file`")?);
        let part =
            form.field(selector).map(|part| part.string(&format!("`{selector}`"))).transpose()?;
        let here = |problem| file.file.mark(problem, file.file.span_of(file.text));
        let path = self.folder.join(&written);
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(file
                .problem(format!("{} is not a regular file", path.display()))
                .remedy("name a CSV, JSON, GML or text file"));
        }
        let Loaded { contents, warnings } = Text::read(&path, MAX_MEGABYTES)
            .and_then(|text| read(&text, part.as_deref()))
            .map_err(here)?;
        self.warnings.extend(warnings.into_iter().map(here));
        self.paths.push(path);

        // Results hold no absolute path.
        let shown = if written.has_root() {
            written.file_name().unwrap_or_default()
        } else {
            written.as_os_str()
        }
        .to_string_lossy();
        let mut checksum = Hasher::new();
        hash(&contents, &mut checksum);
        self.files.push(DataFile { file: shown.to_string(), checksum: checksum.finalize() });
        let mut fields = vec![("file", Term::text(&shown))];
        fields.extend(part.map(|part| (selector, Term::text(&part))));
        Ok((contents, fields))
    }
}
