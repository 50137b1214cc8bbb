//! The first lines of a journal: its format, its manifest, and a checksum of both.

use super::stored::StoredManifest;
use crate::problem::{Problem, Result};
use crate::store::manifest::Manifest;
use std::io::{BufRead, Read};
use std::path::Path;

/// How every journal starts.
pub(in crate::store) const MAGIC: &str = "rumorsim journal ";
pub(super) const RESTORE: &str = "restore it from a copy, or run its trials again without --resume";
const MAX_MANIFEST_BYTES: u64 = 256 << 20;
const MAX_SHORT_LINE_BYTES: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Version {
    /// Only read. Its header has no checksum, and its trials cannot gain fields.
    One,
    /// The checksum of every block starts from the header's, so a block fits no other header.
    Two { header_checksum: u32 },
}

/// The header of a new journal.
pub(crate) struct JournalHeader {
    pub bytes: Vec<u8>,
    pub format: Version,
}

impl JournalHeader {
    pub fn of(manifest: &Manifest) -> Self {
        let json = serde_json::to_string(&StoredManifest::from(manifest))
            .expect("a manifest is plain data");
        let mut bytes = format!("{MAGIC}2\n{json}\n").into_bytes();
        let header_checksum = crc32fast::hash(&bytes);
        bytes.extend(checksum_line(header_checksum));
        Self { bytes, format: Version::Two { header_checksum } }
    }
}

fn checksum_line(checksum: u32) -> Vec<u8> {
    format!("{checksum:08x}\n").into_bytes()
}

/// Leaves `reader` at the first block.
pub(super) fn read(reader: &mut impl BufRead, path: &Path) -> Result<(Manifest, Version)> {
    let mut next_line = |limit| {
        let mut bytes = Vec::new();
        let read = reader.by_ref().take(limit).read_until(b'\n', &mut bytes);
        read.map(|_| bytes).map_err(|error| Problem::io("read", path, &error))
    };
    let damaged = |place: &str| {
        Problem::new(format!("{} is damaged in its header: {place}", path.display()))
            .remedy(RESTORE)
    };
    let too_new = |what: String| {
        Problem::new(format!("{} has {what}", path.display()))
            .remedy("use the newer rumorsim that wrote it")
    };

    let first = next_line(MAX_SHORT_LINE_BYTES)?;
    let version: u32 = String::from_utf8_lossy(&first)
        .strip_prefix(MAGIC)
        .and_then(|version| version.trim().parse().ok())
        .ok_or_else(|| damaged("line 1 does not name a journal of trials"))?;
    let json = next_line(MAX_MANIFEST_BYTES)?;
    let format = match version {
        0 => return Err(damaged("line 1 gives format version 0")),
        1 => Version::One,
        2 => {
            let mut hasher = crc32fast::Hasher::new();
            hasher.update(&first);
            hasher.update(&json);
            let header_checksum = hasher.finalize();
            if next_line(MAX_SHORT_LINE_BYTES)? != checksum_line(header_checksum) {
                return Err(damaged("lines 1 and 2 do not have the checksum in line 3"));
            }
            Version::Two { header_checksum }
        }
        _ => {
            let what = format!("format version {version}, and this program reads 1 and 2");
            return Err(too_new(what).or("if there is none, its first line is damaged"));
        }
    };

    let manifest = match serde_json::from_slice::<StoredManifest>(&json) {
        Ok(header) => Manifest::from(header),
        Err(error) if format == Version::One => {
            return Err(damaged(&format!("line 2 cannot be read at column {}", error.column())));
        }
        // The checksum shows that it was written so.
        Err(_) => return Err(too_new("settings that this program does not know".into())),
    };
    if !manifest.shard.is_valid() || manifest.scenario.cases.is_empty() || !json.ends_with(b"\n") {
        return Err(damaged("line 2 describes no run"));
    }
    Ok((manifest, format))
}
