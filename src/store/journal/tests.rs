use super::block;
use super::file::Journal;
use super::header::{JournalHeader, Version};
use crate::engine::{Curve, Milestone, Record, Times};
use crate::problem::Result;
use crate::problem::Screen;
use crate::protocol::Properties;
use crate::store::{Manifest, Shard};
use proptest::prelude::*;
use std::io::Write;
use std::ops::Range;

fn manifest(fields: &str, shard: Shard) -> Manifest {
    let scenario = format!("(protocol: [Gp, Xor, Push, Pull], nodes: 8, {fields})");
    Manifest::new(crate::tests::experiment(&scenario).description, shard)
}

fn record(case: usize, position: u64) -> Record {
    Record {
        sent_bits: None,
        times: Some(Times { completion: position as f64, spread: case as f64 }),
        crashed: 3,
        informed: 5,
        requests: 7,
        messages: (position != 2).then_some(11),
        max_bits: 1,
        total_bits: 2,
        failed: Properties::NONE,
        broken: Properties::NONE,
        curve: Curve {
            milestones: vec![Milestone { time: 0.5, informed: 2 }; position as usize % 2],
            grid: None,
        },
        measured: Vec::new(),
    }
}

/// A journal with three trials in a block for each of four cases, and where each block lies.
fn sample(fields: &str) -> (Vec<u8>, Vec<Range<usize>>) {
    let JournalHeader { mut bytes, format } = JournalHeader::of(&manifest(fields, Shard::WHOLE));
    let mut blocks = Vec::new();
    for case in 0..4 {
        let start = bytes.len();
        bytes.extend(format.encode_block(case, 0, &[0, 1, 2].map(|trial| record(case, trial))));
        blocks.push(start..bytes.len());
    }
    (bytes, blocks)
}

struct Desk(tempfile::NamedTempFile);

impl Desk {
    fn new() -> Self {
        Self(tempfile::NamedTempFile::new().unwrap())
    }

    fn open(&self, bytes: &[u8]) -> Result<Journal> {
        // Truncating to nothing would make some file systems wait for the disk each time.
        let mut file = self.0.reopen().unwrap();
        file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).unwrap();
        Journal::open(self.0.path()).map(|(_, journal)| journal)
    }
}

#[test]
fn every_flipped_bit_is_found_where_it_is_and_costs_only_its_block() {
    let desk = Desk::new();
    let (bytes, blocks) = sample("trials: 3");
    for bit in 0..8 * bytes.len() {
        let mut spoilt = bytes.clone();
        spoilt[bit / 8] ^= 1 << (bit % 8);
        match (desk.open(&spoilt), blocks.iter().find(|block| block.contains(&(bit / 8)))) {
            (Ok(journal), Some(block)) => {
                let expected = block.start as u64..block.end as u64;
                assert_eq!(journal.damage, [expected], "bit {bit}");
                assert_eq!(journal.stored_trials(), 9);
            }
            (Err(problem), None) => assert!(problem.as_error(Screen::LOG).contains("damaged")),
            _ => panic!("bit {bit} was taken for one of another part"),
        }
    }
}

#[test]
fn a_write_that_was_cut_off_is_no_damage() {
    let desk = Desk::new();
    let (bytes, blocks) = sample("trials: 3");
    for length in blocks[0].start..=bytes.len() {
        let journal = desk.open(&bytes[..length]).unwrap();
        let whole_blocks = blocks.iter().filter(|block| block.end <= length).count() as u64;
        assert_eq!((journal.damage(), journal.stored_trials()), (None, 3 * whole_blocks));
    }
}

#[test]
fn blocks_fit_no_other_header() {
    let (ours, blocks) = sample("trials: 3, seed: 5");
    let (theirs, _) = sample("trials: 3, seed: 7");
    let spliced = [&ours[..blocks[2].start], &theirs[blocks[2].start..]].concat();
    let journal = Desk::new().open(&spliced).unwrap();
    assert!(journal.stored_trials() == 6 && journal.damage().is_some());
}

#[test]
fn a_journal_that_is_replaced_after_it_was_opened_gives_no_trial() {
    let desk = Desk::new();
    let journal = desk.open(&sample("trials: 3, seed: 5").0).unwrap();
    desk.open(&sample("trials: 3, seed: 7").0).unwrap();
    let problem = journal.reader(&[]).next_record().unwrap_err();
    assert!(problem.as_error(Screen::LOG).contains("has changed since it was opened"));
}

#[test]
fn fields_that_a_trial_gains_later_are_passed_over() {
    let format = Version::Two { header_checksum: 0 };
    let mut trial = format.encode_block(0, 0, &[record(0, 1)]).split_off(block::HEADING_BYTES);
    let count = trial.len() - 10;
    trial[count] += 2;
    trial.extend([[100; 9], [101; 9]].concat());
    trial.extend(b"next");
    let mut rest = &trial[..];
    assert_eq!(format.decode_trial(&mut rest), Some(record(0, 1)));
    assert_eq!(rest, b"next");
}

#[cfg(target_os = "linux")]
#[test]
fn an_error_of_sync_is_reported() {
    use super::file::Backing;
    use std::{fs::File, sync::Arc};

    let unsyncable = Arc::new(File::open("/dev/null").unwrap());
    let journal = Journal::in_memory(&manifest("trials: 3", Shard::WHOLE));
    let journal =
        Journal { path: "/dev/null".into(), storage: Backing::Open(unsyncable), ..journal };
    assert!(journal.syncer()().unwrap_err().as_error(Screen::LOG).contains("cannot sync"));
}

proptest! {
    #![proptest_config(crate::tests::seeded(200))]

    #[test]
    fn trials_come_back_in_order_and_the_rest_is_missing(
        trials in 1..12u64,
        (count, index) in (1..6u32).prop_flat_map(|count| (Just(count), 0..count)),
        ranks in proptest::collection::vec(proptest::option::weighted(0.8, 0..3u8), 48),
    ) {
        let shard = Shard { index, count };
        let manifest = manifest(&format!("trials: {trials}"), shard);
        let positions = |case| (0..shard.share(case, trials)).map(move |position| (case, position));
        let all: Vec<_> = (0..4).flat_map(positions).collect();
        let mut stored: Vec<_> =
            ranks.into_iter().zip(&all).filter_map(|(rank, &place)| Some((rank?, place))).collect();
        let in_order: Vec<_> = stored.iter().map(|&(_, place)| place).collect();
        stored.sort_unstable();

        let append = |journal: &mut Journal, (case, position)| {
            let block = journal.format.encode_block(case, position, &[record(case, position)]);
            journal.append(&block).unwrap();
        };
        let mut journal = Journal::in_memory(&manifest);
        stored.iter().for_each(|&(_, place)| append(&mut journal, place));
        let mut reader = journal.reader(&[]);
        for &(case, position) in &in_order {
            prop_assert_eq!(reader.next_record().unwrap(), record(case, position));
        }
        let gaps = |case| journal.missing(case).into_iter().flatten().map(move |at| (case, at));
        let absent = all.iter().copied().filter(|place| !in_order.contains(place));
        prop_assert_eq!(Vec::from_iter((0..4).flat_map(gaps)), Vec::from_iter(absent));
        prop_assert_eq!(journal.is_complete(), in_order == all);

        // This is what keeps a merge from needing memory for each case of each shard.
        let mut finished = Journal::in_memory(&manifest);
        all.iter().for_each(|&place| append(&mut finished, place));
        prop_assert_eq!(finished.index.extents.len(), all.len().min(1));
    }
}
