//! `replay.html`, `timeline.svg` and `tree.svg`.

mod player;
mod ports;
mod style;
mod timeline;
mod tree;

pub(crate) use player::page;

use super::trial::Replay;

/// Each with the stem of its files.
pub(crate) fn drawings(replay: &Replay) -> [(&'static str, String); 2] {
    let [timeline, tree] = crate::scenario::chart::OF_REPLAYS;
    [(timeline, timeline::draw(replay)), (tree, tree::draw(replay))]
}
