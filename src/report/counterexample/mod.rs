//! A counterexample as a drawing, and as a page that plays it.

mod drawing;

pub(crate) use drawing::draw;

use super::player::Player;
use super::scene::{Arrow, ArrowKind, Change, Scene, lost_list};
use crate::engine::explorer::{Counterexample, StepKind, StoryStep};
use crate::protocol::Property;
use crate::report::scene::changed_list;
use crate::scenario::Coordinates;
use std::collections::HashMap;

/// `choices` says with which random choices it was found. The page links to the `files`.
pub(crate) fn page(
    label: &Coordinates,
    property: Property,
    found: &Counterexample,
    choices: &str,
    files: &[String],
) -> String {
    let mut lists = HashMap::new();
    let mut scenes = Vec::new();
    for (step, number) in found.steps.iter().zip(1..) {
        let mut sentence = step.text.clone();
        if step.kind == StepKind::Crash {
            sentence += &lost_list(lists.remove(&step.node));
        }
        for (node, list) in &step.lists {
            lists.insert(*node, list);
            if list.length > 0 || step.kind != StepKind::ComeUp {
                sentence += &changed_list(*node, list);
            }
        }
        let states = step.states.iter().map(|&(node, state)| (node, Change::State(state)));
        let changes = states.chain(step.lists.iter().map(|(node, it)| (*node, Change::List(it))));
        let moment = if number == 1 { "start".into() } else { format!("step {number}") };
        scenes.push(Scene { sentence, moment, arrow: arrow(step), changes: changes.collect() });
    }
    let player = Player {
        title: &format!("Counterexample to {property}"),
        setting: &format!("{label}{choices}"),
        outcome: &format!("At its end, {}.", found.conclusion),
        nodes: label.nodes,
        scenes: &scenes,
        files,
    };
    player.page()
}

fn arrow(step: &StoryStep) -> Option<Arrow> {
    let kind = match step.kind {
        _ if step.informs => ArrowKind::Informs,
        StepKind::Failure => ArrowKind::Fails,
        _ => ArrowKind::Other,
    };
    step.way.map(|(from, to)| Arrow { from, to, kind })
}
