//! Finding the sound blocks of a journal, and telling damage from a write that was cut off.

use super::block::{HEADING_BYTES, Heading};
use super::header::Version;
use super::index::Index;
use crate::engine::Record;
use crate::protocol::Property;
use crate::store::manifest::Manifest;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::ops::Range;

pub(super) struct Scanned {
    pub index: Index,
    /// Where the last sound block ends.
    pub end: u64,
    /// The bytes that are neither sound blocks nor a torn end.
    pub damage: Vec<Range<u64>>,
    /// The first case whose trials cannot be those that the header describes.
    pub misfit: Option<usize>,
}

/// Reads from the first block to the end. After damage it looks for a block at every byte, so that
/// only the damaged blocks are lost.
pub(super) fn scan(
    reader: &mut BufReader<File>,
    manifest: &Manifest,
    format: Version,
) -> io::Result<Scanned> {
    let length = reader.get_ref().metadata()?.len();
    let mut offset = reader.stream_position()?;
    let mut found =
        Scanned { index: Index::new(manifest), end: offset, damage: Vec::new(), misfit: None };
    let mut block = Vec::new();
    let mut torn_at = None;
    while offset < length {
        block.clear();
        reader.by_ref().take(HEADING_BYTES as u64).read_to_end(&mut block)?;
        let heading = Heading::read(&block).filter(|heading| found.index.expects(heading));
        if let Some(heading) = &heading {
            reader.by_ref().take((heading.length - block.len()) as u64).read_to_end(&mut block)?;
        }
        let has_its_checksum = |heading: &Heading| format.checksum(&block) == heading.checksum;

        if let Some(heading) = &heading
            && heading.length == block.len()
            && has_its_checksum(heading)
            && found.index.add(heading, offset).is_some()
        {
            let first_trial = format.decode_trial(&mut &block[HEADING_BYTES..]);
            let nodes = manifest.scenario.cases[heading.case].nodes;
            if !first_trial.is_some_and(|trial| fits(&trial, nodes)) {
                found.misfit.get_or_insert(heading.case);
            }
            found.damage.extend((found.end < offset).then_some(found.end..offset));
            offset += block.len() as u64;
            found.end = offset;
            continue;
        }

        // A block that has its checksum is whole, however long it claims to be.
        let is_cut_off = block.len() < HEADING_BYTES
            || heading.is_some_and(|claim| claim.length > block.len() && !has_its_checksum(&claim));
        if offset == found.end && is_cut_off {
            torn_at = Some(offset);
        }
        reader.seek_relative(1 - block.len() as i64)?;
        offset += 1;
    }
    if found.end < length && torn_at != Some(found.end) {
        found.damage.push(found.end..length);
    }
    Ok(found)
}

/// Whether a trial can be one of so many nodes. In format 1 nothing else guards the header.
fn fits(trial: &Record, nodes: u32) -> bool {
    let accounted_for = u64::from(trial.informed) + u64::from(trial.crashed);
    let missed_nobody = trial.times.is_some() && !trial.failed.contains(Property::AllInformed);
    let nodes = u64::from(nodes);
    if missed_nobody { accounted_for == nodes } else { accounted_for <= nodes }
}
