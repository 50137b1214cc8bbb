//! `sim replay`.

use super::arguments::ReplayArguments;
use super::console;
use super::invocation::Invocation;
use crate::metrics::Standing;
use crate::numbers::counted;
use crate::problem::Result;
use crate::prose::listed;
use crate::report::replay::{Room, Story};
use crate::report::terminal::Terminal;
use crate::report::verdict::UNPROMISED_HEADING;
use crate::tasks::replay::{self, ReplayOptions, Replayed};

/// Of a long story, so many steps are printed.
const FIRST_STEPS: usize = 10;

pub(super) fn replay(invocation: &Invocation, arguments: &ReplayArguments) -> Result<Standing> {
    let &ReplayArguments { ref input, case, trial, piece, whole, ref output } = arguments;
    let wanted = ReplayOptions { case: case as usize, trial, piece: piece as u32, whole };
    let replayed = invocation
        .perform(input, output, |task, scenario| replay::replay(task, scenario, &wanted))?;
    let Replayed { files, record, .. } = &replayed;
    let results =
        output.results(&output.folder(input.path()).join(&files[0]), &listed(&files[1..]));
    output.say(&(text(&replayed, output.terminal()) + &results))?;
    if !record.broken.is_empty() {
        console::tell(&format!("This trial breaks the promise of {}.", record.broken));
    }
    Ok(replayed.standing())
}

pub(super) fn text(replayed: &Replayed, terminal: Terminal) -> String {
    let (replay, record) = (replayed.report(), &replayed.record);
    let mut text = terminal.paragraph(&replay.heading()) + &terminal.paragraph(&replay.outcome());
    let unpromised = record.failed.without(record.broken);
    if terminal.is_verbose && !unpromised.is_empty() {
        text +=
            &terminal.paragraph(&format!("{UNPROMISED_HEADING} {}.", listed(unpromised.iter())));
    }
    text += "\n";
    let mut remarks = Vec::new();
    match Story::of(&replay) {
        Some(story) if story.fits => text += &terminal.steps(1, &story.sentences()),
        Some(story) => {
            let sentences = story.sentences();
            text += &terminal.steps(1, &sentences[..FIRST_STEPS.min(sentences.len())]);
            remarks.push(format!("There are {} in all.", counted(sentences.len() as u64, "step")));
        }
        None => remarks.push("The trial is too long to tell.".into()),
    }
    if !replay.is_whole() {
        remarks.push("Only the critical path is drawn.".into());
        let could_be_whole = Room::LARGEST.holds(&replayed.trace);
        remarks.extend(could_be_whole.then(|| "--whole tells and draws all of it.".into()));
    }
    if !remarks.is_empty() {
        text += &terminal.paragraph(&remarks.join(" "));
    }
    text + "\n"
}
