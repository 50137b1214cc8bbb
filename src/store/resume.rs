//! The journals in a folder: starting a run, resuming one, and keeping those that were interrupted.
//!
//! The trials of an interrupted run are deleted in two places only: in `begin` if the user says so
//! or they have been copied into the new journal, and in `Interrupted::remove_replaced` once the
//! same trials are published.

use super::files::{FINISHED, UNFINISHED, create_whole};
use super::folder::Folder;
use super::interrupted::{Interrupted, Stored, set_aside};
use super::journal::{Chunk, Journal, JournalHeader};
use super::manifest::Manifest;
use super::misfits::{Intent, refuse_misfits};
use crate::problem::{Problem, Result};
use crate::prose::{listed, shorten};
use std::cmp::Reverse;
use std::fs::{self, File};
use std::io;
use std::path::Path;

/// The journal to run into, and the others that stay beside it.
///
/// No trial is lost if this is cut off at any point, because the next `--resume` takes trials from
/// all journals that fit.
pub(crate) fn begin(
    folder: &Folder,
    run: &Manifest,
    intent: Intent,
    warn: &dyn Fn(Problem),
) -> Result<(Journal, Interrupted)> {
    refuse_misfits(&folder.path, run, intent, "leave out --resume to start over")?;
    let Interrupted(mut others) = Interrupted::in_folder(&folder.path);
    let mut journal = open_unfinished(folder, run, intent, &mut others)?;

    if intent.resume {
        let finished = Some(folder.path.join(FINISHED)).filter(|path| path.exists());
        let finished = finished.map(Stored::open);
        let mut sources: Vec<_> =
            others.iter().chain(&finished).filter_map(|stored| stored.fitting(run)).collect();
        sources.sort_by_key(|(_, source)| Reverse(source.stored_trials()));
        let mut lacking = Vec::new();
        for (stored, source) in sources {
            let unmeasured = stored.lacks(run);
            if !unmeasured.is_empty() {
                lacking = unmeasured;
                continue;
            }
            if let Some(damage) = source.damage().or_else(|| source.cut()) {
                warn(Problem::new(format!("{damage}; the trials that were there are run again")));
            }
            adopt(&mut journal, run, stored, source)?;
        }
        journal.syncer()()?;
        if !lacking.is_empty() && !journal.is_complete() {
            let (folder, lacking) = (folder.path.display(), shorten(&listed(lacking), 200));
            let problem = Problem::new(format!(
                "trials in {folder} were stored without {lacking}, and are run again"
            ));
            warn(problem.remedy("they stay until this run ends; to go on with them, undo the change to `measure` or `target`"));
        }
        match finished {
            Some(Stored { contents: Err(problem), .. }) => warn(problem),
            Some(finished) if !intent.discard => keep_unless_resumed(finished, run, &mut others)?,
            _ => {}
        }
    }

    let is_adopted = |stored: &Stored| {
        let is_usable = stored.fitting(run).is_some_and(|(it, _)| it.lacks(run).is_empty());
        intent.resume && is_usable && stored.is_part_of(run)
    };
    let is_needless = |stored: &Stored| intent.discard || stored.is_empty() || is_adopted(stored);
    Ok((journal, Interrupted(others).remove_if(is_needless)?))
}

/// Goes on in the file that is there if it is this very run's. Otherwise sets that aside.
fn open_unfinished(
    folder: &Folder,
    run: &Manifest,
    intent: Intent,
    others: &mut Vec<Stored>,
) -> Result<Journal> {
    let path = folder.path.join(UNFINISHED);
    let header = JournalHeader::of(run);
    if let Some(earlier) = others.first_mut().filter(|stored| stored.path == path) {
        let is_this_run = |(stored, journal): &(Manifest, Journal)| {
            journal.format == header.format
                && journal.damage().is_none()
                && JournalHeader::of(stored).bytes == header.bytes
        };
        if intent.resume && earlier.contents.as_ref().is_ok_and(is_this_run) {
            return others.remove(0).contents?.1.reopen_for_appending();
        }
        earlier.moved_to(set_aside(&folder.path, |aside| fs::rename(&path, aside))?);
    }
    folder.begin_journal(UNFINISHED, &header.bytes)?;
    Journal::open(&path)?.1.reopen_for_appending()
}

/// Appends those trials of `source` that `journal` lacks.
fn adopt(journal: &mut Journal, run: &Manifest, stored: &Manifest, source: &Journal) -> Result<()> {
    let mut reader = source.reader(&run.scenario.measures);
    let mut gaps = (usize::MAX, Vec::new());
    while let Some(Chunk { case, first, records }) = reader.next_chunk()? {
        if gaps.0 != case {
            let is_usable = stored.has_same_revision(run, case);
            gaps = (case, if is_usable { journal.missing(case) } else { Vec::new() });
        }
        for gap in &gaps.1 {
            let start = gap.start.max(first);
            let end = gap.end.min(first + records.len() as u64);
            if start < end {
                let wanted = &records[(start - first) as usize..(end - first) as usize];
                journal.append(&journal.format.encode_block(case, start, wanted))?;
            }
        }
    }
    Ok(())
}

/// Whoever resumes means to keep the scenario's trials, also if the new results will hold fewer of
/// them, those of another revision, or fewer measures.
fn keep_unless_resumed(finished: Stored, run: &Manifest, others: &mut Vec<Stored>) -> Result<()> {
    let Ok((stored, _)) = &finished.contents else { return Ok(()) };
    let is_kept = |other: &Stored| same_file::is_same_file(&other.path, &finished.path).ok();
    if stored.scenario_differences(run).is_empty()
        && !finished.is_part_of(run)
        && !others.iter().any(|other| is_kept(other) == Some(true))
    {
        // The earlier results keep their journal until they are replaced.
        let link_or_copy = |aside: &Path| {
            let copy =
                |mut file: &File| io::copy(&mut File::open(&finished.path)?, &mut file).map(drop);
            fs::hard_link(&finished.path, aside).or_else(|_| create_whole(aside, copy))
        };
        let folder = finished.path.parent().expect("it was joined to one");
        others.push(Stored::open(set_aside(folder, link_or_copy)?));
    }
    Ok(())
}
