//! The journals in a folder: starting a run, resuming one, and keeping those that were interrupted.
//!
//! The trials of an interrupted run are deleted in two places only: in `begin` if the user says so
//! or they have been copied into the new journal, and in `Interrupted::remove_replaced` once the
//! same trials are published.

use super::folder::remove_file;
use super::ownership::is_ours;
use super::{Chunk, Folder, Header, Journal, Manifest, Shard};
use crate::problem::{Problem, Result};
use std::cmp::Reverse;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// The trials behind the folder's results.
pub(crate) const FINISHED: &str = "trials.journal";
/// The trials of a run that is going on or was interrupted. Earlier results stay whole beside it.
pub(crate) const UNFINISHED: &str = "unfinished.journal";
/// How the name of a journal starts that had to make way for another run.
pub(crate) const SET_ASIDE: &str = "abandoned";

/// What a run is to do with the trials in its folder.
#[derive(Clone, Copy)]
pub(crate) struct Intent {
    /// Go on with those that fit.
    pub resume: bool,
    /// Delete those of interrupted runs that it does not go on with.
    pub discard: bool,
}

/// A journal that is not the one being written.
pub(crate) struct Stored {
    pub path: PathBuf,
    pub contents: Result<(Manifest, Journal)>,
}

impl Stored {
    fn open(path: PathBuf) -> Self {
        Self { contents: Journal::open(&path), path }
    }

    /// Whether the results of `run` hold every trial that it does.
    pub fn is_part_of(&self, run: &Manifest) -> bool {
        let Ok((stored, journal)) = &self.contents else { return false };
        let has_case = |case: usize| {
            journal.last_stored(case).is_none_or(|position| {
                stored.shard.trial(case, position) < run.scenario.trials
                    && stored.has_same_revision(run, case)
            })
        };
        stored.scenario_differences(run).is_empty()
            && [stored.shard, Shard::WHOLE].contains(&run.shard)
            && (0..run.scenario.cases.len()).all(has_case)
    }

    /// Its manifest and journal, if `run` can go on from it.
    fn fitting(&self, run: &Manifest) -> Option<&(Manifest, Journal)> {
        self.contents.as_ref().ok().filter(|(stored, _)| obstacles(stored, run).is_empty())
    }

    fn is_empty(&self) -> bool {
        let is_empty =
            |journal: &Journal| journal.stored_trials() == 0 && journal.damage().is_none();
        self.contents.as_ref().is_ok_and(|(_, journal)| is_empty(journal))
    }

    fn remove(&self) -> Result<()> {
        remove_file(&self.path)
    }
}

/// The journals of the interrupted runs in a folder.
#[derive(Default)]
pub(crate) struct Interrupted(pub Vec<Stored>);

impl Interrupted {
    pub fn in_folder(folder: &Path) -> Self {
        Self(interrupted_paths(folder).into_iter().map(Stored::open).collect())
    }

    /// For when the results of `run` are published. Returns those that stay.
    pub fn remove_replaced(self, run: &Manifest) -> Result<Self> {
        self.remove_if(|stored| stored.is_part_of(run))
    }

    fn remove_if(self, is_needless: impl Fn(&Stored) -> bool) -> Result<Self> {
        let (needless, kept): (Vec<_>, _) = self.0.into_iter().partition(is_needless);
        needless.iter().try_for_each(Stored::remove)?;
        Ok(Self(kept))
    }
}

/// The latest comes first.
fn interrupted_paths(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut set_aside: Vec<_> =
        names.filter(|name| name.starts_with(SET_ASIDE) && name.ends_with(".journal")).collect();
    set_aside.sort_unstable();
    let names = [UNFINISHED.into()].into_iter().chain(set_aside);
    names.map(|name| folder.join(name)).filter(|path| is_ours(path)).collect()
}

/// Has `create` make a journal under the first name for one that is set aside which is free.
fn set_aside(folder: &Path, create: impl Fn(&Path) -> std::io::Result<()>) -> Result<PathBuf> {
    let mut path = folder.join(format!("{SET_ASIDE}.journal"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = folder.join(format!("{SET_ASIDE}-{number}.journal"));
    }
    create(&path).map_err(|error| Problem::io("write", &path, &error))?;
    Ok(path)
}

/// Fails if a run with this intent could not begin. It changes nothing.
pub(crate) fn refuse_misfits(folder: &Path, run: &Manifest, intent: Intent) -> Result<()> {
    let finished = Some(folder.join(FINISHED)).filter(|path| path.exists());
    let paths = interrupted_paths(folder);
    let mut refusal = None;
    let mut can_resume = false;
    for path in paths.iter().chain(&finished) {
        let stored = Journal::manifest_in(path);
        if let Ok(stored) = &stored
            && (path.ends_with(FINISHED) || path.ends_with(UNFINISHED))
        {
            refuse_to_replace_sibling(folder, stored, run)?;
        }
        match stored.and_then(|stored| refuse_to_resume(folder, &stored, run)) {
            Ok(()) => can_resume = true,
            Err(problem) => refusal = refusal.or(Some(problem)),
        }
    }
    refusal.filter(|_| intent.resume && !intent.discard && !can_resume).map_or(Ok(()), Err)
}

/// A shard must not take the place of another shard of its run, or of the whole run.
fn refuse_to_replace_sibling(folder: &Path, stored: &Manifest, run: &Manifest) -> Result<()> {
    let shard = stored.shard;
    let is_sibling = shard != run.shard
        && [1, run.shard.count].contains(&shard.count)
        && stored.differences(run).is_empty();
    if !is_sibling {
        return Ok(());
    }
    let part = if shard == Shard::WHOLE { "all".into() } else { format!("shard {shard}") };
    Err(Problem::new(format!("{} holds {part} of this run, which would be lost", folder.display()))
        .remedy("give each shard a folder of its own with --out, or leave that out to get one"))
}

fn refuse_to_resume(folder: &Path, stored: &Manifest, run: &Manifest) -> Result<()> {
    let obstacles = obstacles(stored, run);
    if obstacles.is_empty() {
        return Ok(());
    }
    let remedy = if obstacles.len() == 1 && stored.scenario.trials > run.scenario.trials {
        format!("add --trials {}", stored.scenario.trials)
    } else {
        "undo the change".into()
    };
    let folder = folder.display();
    Err(Problem::new(format!("cannot resume: the run in {folder} has {}", obstacles.join("; ")))
        .remedy(
            remedy + ", or leave out --resume to start over, or name another folder with --out",
        ))
}

/// What keeps a run from going on with stored trials. A revised protocol does not, since the other
/// cases can still be used.
fn obstacles(stored: &Manifest, run: &Manifest) -> Vec<String> {
    let mut found = stored.scenario_differences(run);
    if stored.shard != run.shard {
        found.push(format!("shard {}, not {}", stored.shard, run.shard));
    }
    if stored.scenario.trials > run.scenario.trials {
        found.push(format!("{} trials, not just {}", stored.scenario.trials, run.scenario.trials));
    }
    found
}

/// The journal to run into, and the others that stay beside it.
///
/// No trial is lost if this is cut off at any point, because the next `--resume` takes trials from
/// all journals that fit.
pub(crate) fn begin(
    folder: &Folder,
    run: &Manifest,
    intent: Intent,
    warn: &mut dyn FnMut(Problem),
) -> Result<(Journal, Interrupted)> {
    refuse_misfits(&folder.path, run, intent)?;
    let Interrupted(mut others) = Interrupted::in_folder(&folder.path);
    let mut journal = open_unfinished(folder, run, intent, &mut others)?;

    if intent.resume {
        let finished = Some(folder.path.join(FINISHED)).filter(|path| path.exists());
        let finished = finished.map(Stored::open);
        let mut sources: Vec<_> =
            others.iter().chain(&finished).filter_map(|stored| stored.fitting(run)).collect();
        sources.sort_by_key(|(_, source)| Reverse(source.stored_trials()));
        for (stored, source) in sources {
            if let Some(damage) = source.damage() {
                warn(Problem::new(format!("{damage}; the trials that were there are run again")));
            }
            adopt(&mut journal, run, stored, source)?;
        }
        journal.syncer()()?;
        match finished {
            Some(Stored { contents: Err(problem), .. }) => warn(problem),
            Some(finished) if !intent.discard => keep_unless_resumed(finished, run, &mut others)?,
            _ => {}
        }
    }

    let is_adopted =
        |stored: &Stored| intent.resume && stored.fitting(run).is_some() && stored.is_part_of(run);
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
    let header = Header::of(run);
    if let Some(earlier) = others.first_mut().filter(|stored| stored.path == path) {
        let is_this_run = |(stored, journal): &(Manifest, Journal)| {
            journal.format == header.format
                && journal.damage().is_none()
                && Header::of(stored).bytes == header.bytes
        };
        if intent.resume && earlier.contents.as_ref().is_ok_and(is_this_run) {
            return others.remove(0).contents?.1.reopen_for_appending();
        }
        *earlier = Stored::open(set_aside(&folder.path, |aside| fs::rename(&path, aside))?);
    }
    folder.publish(vec![folder.stage_whole(UNFINISHED, header.bytes)?], |_| false)?;
    Journal::open(&path)?.1.reopen_for_appending()
}

/// Appends those trials of `source` that `journal` lacks.
fn adopt(journal: &mut Journal, run: &Manifest, stored: &Manifest, source: &Journal) -> Result<()> {
    let mut reader = source.reader();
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
/// them, or those of another revision.
fn keep_unless_resumed(finished: Stored, run: &Manifest, others: &mut Vec<Stored>) -> Result<()> {
    let Ok((stored, _)) = &finished.contents else { return Ok(()) };
    let is_kept = |other: &Stored| same_file::is_same_file(&other.path, &finished.path).ok();
    if stored.scenario_differences(run).is_empty()
        && !finished.is_part_of(run)
        && !others.iter().any(|other| is_kept(other) == Some(true))
    {
        // The earlier results keep their journal until they are replaced.
        let link_or_copy = |aside: &Path| {
            fs::hard_link(&finished.path, aside)
                .or_else(|_| fs::copy(&finished.path, aside).map(drop))
        };
        let folder = finished.path.parent().expect("it was joined to one");
        others.push(Stored::open(set_aside(folder, link_or_copy)?));
    }
    Ok(())
}

/// Saves a journal that has lost its name, without touching what another run may have put there.
pub(crate) fn rescue(folder: &Path, journal: &Journal) -> Result<PathBuf> {
    fs::create_dir_all(folder).map_err(|error| Problem::io("create the folder", folder, &error))?;
    set_aside(folder, |aside| journal.copy_to(&File::create_new(aside)?))
}
