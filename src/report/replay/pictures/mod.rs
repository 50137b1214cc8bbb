//! `replay.html`, `timeline.svg` and `tree.svg`.

mod ports;
mod style;
mod timeline;
mod tree;

use super::story::Story;
use super::trial::Replay;
use crate::report::player::Player;

/// It links to the `files`.
pub(crate) fn page(replay: &Replay, story: &Story, files: &[String]) -> String {
    let (title, setting, outcome) = (&replay.scenario.title, &replay.heading(), &replay.outcome());
    Player { title, setting, outcome, nodes: replay.nodes(), scenes: &story.scenes, files }.page()
}

/// Each with the stem of its files.
pub(crate) fn drawings(replay: &Replay) -> [(&'static str, String); 2] {
    let [timeline, tree] = crate::scenario::chart::OF_REPLAYS;
    [(timeline, timeline::draw(replay)), (tree, tree::draw(replay))]
}
