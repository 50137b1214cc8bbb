//! Rows as CSV.

use serde::Serialize;

/// Each row is a tuple or a list of plain values. `header` is empty for the later pieces of a file.
pub(crate) fn to_csv(header: &str, rows: impl IntoIterator<Item = impl Serialize>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::from(header));
    rows.into_iter().for_each(|row| writer.serialize(row).expect("a row is flat"));
    writer.into_inner().expect("memory takes every write")
}
