//! The drawings and pages of counterexamples.

use super::cases::VERDICTS;
use super::report;
use super::verdicts::Checked;
use crate::problem::Result;
use crate::protocol::{Properties, Property};
use crate::scenario::chart::OF_CHECKS;
use crate::scenario::{Coordinates, Experiment};
use crate::tasks::publisher::Publisher;
use crate::tasks::task::Task;

#[cfg(feature = "charts")]
pub(super) fn draw(
    publisher: &mut Publisher,
    number: usize,
    label: &Coordinates,
    checked: &Checked,
) -> Result<()> {
    use crate::report::counterexample;

    let is_wanted = !publisher.task.options.formats.is_empty();
    for property in checked.judged.iter().filter(|_| is_wanted) {
        let Some(found) = checked.counterexample(property) else { continue };
        let choices = report::choices(found, checked.scope.dice);
        let stem = drawing_name(number, property);
        publisher.add_drawing(&stem, &counterexample::draw(label, property, found, &choices))?;
        let files = publisher.task.options.formats.files(&stem);
        let files = publisher.linkable(files.into_iter().chain([VERDICTS.into()]));
        let page = counterexample::page(label, property, found, &choices, &files);
        publisher.add(&page_name(number, property), page.as_bytes())?;
    }
    Ok(())
}

fn drawing_name(case: usize, property: Property) -> String {
    format!("{OF_CHECKS}{case}-{property}")
}

pub(super) fn page_name(case: usize, property: Property) -> String {
    drawing_name(case, property) + ".html"
}

/// The drawings and the pages that the cases may need, if they are numbered from `first` on.
pub(super) fn file_names(task: &Task, experiment: &Experiment, first: usize) -> [Vec<String>; 2] {
    let formats = &task.options.formats;
    let (mut drawings, mut pages) = (Vec::new(), Vec::new());
    for (case, number) in experiment.cases.iter().zip(first..).filter(|_| !formats.is_empty()) {
        for property in Properties::judged(case.model.timing.in_rounds).iter() {
            drawings.extend(formats.files(&drawing_name(number, property)));
            pages.push(page_name(number, property));
        }
    }
    [drawings, pages]
}
