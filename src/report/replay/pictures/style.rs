//! What the timeline and the tree share.

use crate::engine::{CallEnd, CallLog};
use crate::numbers::counted;
use crate::report::draw::{BLUE, Dash, GREY, ORANGE, Pen, Sheet};
use crate::report::replay::trial::Replay;

pub(super) const CRITICAL: Pen = Pen::new(BLUE, 2.5);
pub(super) const ORDINARY: Pen = Pen::new(GREY, 1.0);
pub(super) const FAILED: Pen = Pen::new(ORANGE, 1.25).with(Dash::Dashed);

pub(super) fn has_failed(call: &CallLog) -> bool {
    matches!(call.resolved, Some((_, CallEnd::Failed | CallEnd::TimedOut)))
}

impl Replay<'_> {
    pub(super) fn sheet(&self) -> Sheet {
        let mut sheet = Sheet {
            title: self.scenario.title.clone(),
            subtitle: format!("{} · {}", self.heading(), self.outcome()),
            ..Sheet::default()
        };
        if !self.is_whole() {
            let part = if self.path.len() < self.path_length {
                format!("the last {} of its ", self.path.len())
            } else {
                String::new()
            };
            sheet.note(format!(
                "This is only the critical path of a large trial: {part}{}. calls.csv has all {}.",
                counted(self.path_length as u64, self.noun()),
                counted(self.trace.calls.len() as u64, self.noun())
            ));
        }
        sheet
    }
}
