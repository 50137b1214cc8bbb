//! `replay.html`: a page that plays a trial's story, and needs no other file.

use crate::report::page::{document, escape};
use crate::report::replay::story::{Arrow, Change, Scene, Story};
use crate::report::replay::trial::Replay;
use serde_json::{Value, json};

const STYLE: &str = include_str!("player.css");
const CONTROLS: &str = include_str!("player.html");
const SCRIPT: &str = include_str!("player.js");

pub(crate) fn page(replay: &Replay, Story { scenes, .. }: &Story) -> String {
    let title = &replay.scenario.title;
    // It holds only numbers and words of our own, so nothing in it can end the script.
    // As one tree of values, the steps would take ten times the memory of their text.
    let steps = Vec::from_iter(scenes.iter().map(|scene| step(scene).to_string())).join(",");
    let trial = format!("{{\"nodes\":{},\"steps\":[{steps}]}}", replay.nodes());
    let sentences: String =
        scenes.iter().map(|scene| format!("<li>{}</li>\n", escape(&scene.sentence))).collect();
    let body = format!(
        "<h1>{}</h1>\n<p class=\"setting\">{}<br>{}</p>\n{CONTROLS}\
         <h2>All steps</h2>\n<ol id=\"steps\">\n{sentences}</ol>\n\
         <script>\n\"use strict\";\nconst trial = {trial};\n{SCRIPT}</script>\n",
        escape(title),
        escape(&replay.heading()),
        escape(&replay.outcome())
    );
    document(title, STYLE, &body)
}

fn step(Scene { arrow, changes, .. }: &Scene) -> Value {
    let arrow =
        arrow.map(|Arrow { from, to, kind }| json!({"from": from.0, "to": to.0, "kind": kind}));
    let changes = changes.iter().map(|(node, change)| {
        let fields = match change {
            Change::Informed => json!({"state": "informed"}),
            Change::Crashed => json!({"state": "crashed"}),
            Change::Down => json!({"state": "down"}),
            Change::Up => json!({"state": "uninformed"}),
            Change::List(list) => {
                let first = Vec::from_iter(list.first.iter().map(|node| node.0));
                json!({"list": first, "more": list.length - first.len()})
            }
        };
        json!([node.0, fields])
    });
    json!({"arrow": arrow, "changes": Vec::from_iter(changes)})
}
