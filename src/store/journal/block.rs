//! Consecutive trials of a case as bytes. `docs/internals/journal.md` gives the layout.

use super::header::Version;
use crate::engine::{Curve, CurveGrid, Milestone, Record, Times};
use crate::metrics::{TAGS, tagged};
use crate::protocol::Properties;
use std::ops::Range;

/// A block's length and checksum, which cover all that follows them.
const FRAME_BYTES: usize = 8;
/// The frame, the case, the first position and the number of trials.
pub(super) const HEADING_BYTES: usize = FRAME_BYTES + 16;
const MAX_BLOCK_BYTES: usize = 16 << 20;
/// What the trials of both formats start with.
pub(super) const FIXED_TRIAL_BYTES: usize = 52;
/// A further field's tag and value.
pub(super) const FURTHER_FIELD_BYTES: usize = 9;
/// The tag of the curve's grid, and that of the first of the run's measures.
const GRID_TAG: u8 = 2;
const FIRST_MEASURE_TAG: u8 = 128;
/// As it is written today, without a curve or measures.
pub(super) const TRIAL_BYTES: usize = FIXED_TRIAL_BYTES + 1 + TAGS * FURTHER_FIELD_BYTES;

/// What a block says of itself. Only its checksum shows whether that is true.
#[derive(Clone)]
pub(super) struct Heading {
    /// Of the whole block.
    pub length: usize,
    pub checksum: u32,
    pub case: usize,
    /// Among the shard's trials of the case.
    pub positions: Range<u64>,
}

impl Heading {
    /// Returns `None` if no block can start with these bytes.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields(bytes);
        let length = FRAME_BYTES.checked_add(fields.u32()? as usize)?;
        let checksum = fields.u32()?;
        let case = fields.u32()? as usize;
        let first = fields.u64()?;
        let count = fields.u32()?;
        let positions = first..first.checked_add(count.into())?;
        let least_length = HEADING_BYTES as u64 + u64::from(count) * FIXED_TRIAL_BYTES as u64;
        let is_possible = count > 0 && least_length <= length as u64 && length <= MAX_BLOCK_BYTES;
        is_possible.then_some(Self { length, checksum, case, positions })
    }
}

impl Version {
    /// What the frame of this block should hold.
    pub(super) fn checksum(self, block: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(match self {
            Self::One => 0,
            Self::Two { header_checksum } => header_checksum,
        });
        hasher.update(&block[FRAME_BYTES..]);
        hasher.finalize()
    }

    /// The trials of a case from position `first` on.
    pub fn encode_block(self, case: usize, first: u64, records: &[Record]) -> Vec<u8> {
        assert_ne!(self, Self::One, "format 1 is only read");
        let mut block = Vec::with_capacity(HEADING_BYTES + TRIAL_BYTES * records.len());
        block.extend([0; FRAME_BYTES]);
        block.extend((case as u32).to_le_bytes());
        block.extend(first.to_le_bytes());
        block.extend((records.len() as u32).to_le_bytes());
        records.iter().for_each(|record| encode_trial(record, &mut block));
        let length = (block.len() - FRAME_BYTES) as u32;
        let checksum = self.checksum(&block);
        block[..4].copy_from_slice(&length.to_le_bytes());
        block[4..FRAME_BYTES].copy_from_slice(&checksum.to_le_bytes());
        block
    }

    /// Takes one trial off the front of `bytes`.
    pub(super) fn decode_trial(self, bytes: &mut &[u8]) -> Option<Record> {
        let mut fields = Fields(bytes);
        let [is_finished, failed, broken, milestones] = fields.take()?;
        let mut record = Record {
            crashed: fields.u32()?,
            informed: fields.u32()?,
            requests: fields.u64()?,
            max_bits: fields.u64()?,
            total_bits: fields.u64()?,
            times: Some(Times { completion: fields.time()?, spread: fields.time()? })
                .filter(|_| is_finished == 1),
            failed: Properties(failed),
            broken: Properties(broken),
            curve: Curve {
                milestones: (0..milestones)
                    .map(|_| Some(Milestone { time: fields.time()?, informed: fields.u32()? }))
                    .collect::<Option<_>>()?,
                grid: None,
            },
            ..Record::default()
        };
        if self != Self::One {
            let [further_fields] = fields.take()?;
            for _ in 0..further_fields {
                let [tag, value @ ..] = fields.take::<FURTHER_FIELD_BYTES>()?;
                let value = u64::from_le_bytes(value);
                // Other tags are those of later releases, and are passed over.
                if let Some(field) = tagged().find(|field| field.tag == tag) {
                    (field.set)(&mut record, value);
                } else if tag == GRID_TAG {
                    record.curve.grid = Some(CurveGrid(value as u8).min(CurveGrid::COARSEST));
                } else if let Some(place) = tag.checked_sub(FIRST_MEASURE_TAG).map(usize::from) {
                    record.measured.resize(record.measured.len().max(place + 1), None);
                    record.measured[place] = Some(f64::from_bits(value)).filter(|it| !it.is_nan());
                }
            }
        }
        *bytes = fields.0;
        Some(record)
    }
}

fn encode_trial(record: &Record, block: &mut Vec<u8>) {
    let Record { times, crashed, informed, requests, max_bits, total_bits, .. } = record;
    let Record { failed, broken, curve, measured, .. } = record;
    block.extend([times.is_some().into(), failed.0, broken.0, curve.milestones.len() as u8]);
    block.extend(crashed.to_le_bytes());
    block.extend(informed.to_le_bytes());
    let Times { completion, spread } = times.unwrap_or(Times { completion: 0.0, spread: 0.0 });
    for word in [*requests, *max_bits, *total_bits, completion.to_bits(), spread.to_bits()] {
        block.extend(word.to_le_bytes());
    }
    for milestone in &curve.milestones {
        block.extend(milestone.time.to_le_bytes());
        block.extend(milestone.informed.to_le_bytes());
    }
    let further_fields = block.len();
    block.push(0);
    let mut add = |tag: u8, value: Option<u64>| {
        let Some(value) = value else { return };
        block[further_fields] += 1;
        block.push(tag);
        block.extend(value.to_le_bytes());
    };
    tagged().for_each(|field| add(field.tag, (field.get)(record)));
    add(GRID_TAG, curve.grid.map(|grid| grid.0.into()));
    measured
        .iter()
        .zip(FIRST_MEASURE_TAG..)
        .for_each(|(value, tag)| add(tag, value.map(f64::to_bits)));
}

/// What is left to read of a block.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*bytes)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn time(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes).filter(|time| time.is_finite())
    }
}
