//! A page that plays a story, and needs no other file.

use super::scene::{Arrow, Change, Scene};
use crate::engine::NodeState;
use crate::numbers::grouped;
use crate::report::html::{document, escape, links};
use serde_json::{Value, json};

const STYLE: &str = include_str!("player.css");
const CONTROLS: &str = include_str!("player.html");
const SCRIPT: &str = include_str!("player.js");
/// Of each kind of step, so many get a link at the top.
const MAX_LINKS: usize = 24;

pub(super) struct Player<'a> {
    pub title: &'a str,
    pub setting: &'a str,
    pub outcome: &'a str,
    pub nodes: u32,
    pub scenes: &'a [Scene<'a>],
    /// Those beside the page that belong to it.
    pub files: &'a [String],
}

impl Player<'_> {
    pub fn page(&self) -> String {
        let Self { title, setting, outcome, nodes, scenes, files } = *self;
        // It holds only numbers and words of our own, so nothing in it can end the script.
        // As one tree of values, the steps would take ten times the memory of their text.
        let steps = Vec::from_iter(scenes.iter().map(|scene| step(scene).to_string())).join(",");
        let informs = |scene: &Scene| scene.states().any(|(_, it)| it == NodeState::Informed);
        let last_news = scenes.iter().rposition(informs).filter(|&place| place > 0);
        let item = |(place, scene): (usize, &Scene)| {
            let mark = match place {
                0 => Some("start"),
                _ if Some(place) == last_news => Some("informed last"),
                _ => mark(scene),
            };
            let mark = mark.map(|mark| format!(" data-mark=\"{mark}\""));
            format!(
                "<li id=\"step-{}\" data-moment=\"{}\"{}>{}</li>\n",
                place + 1,
                escape(&scene.moment),
                mark.unwrap_or_default(),
                escape(&scene.sentence)
            )
        };
        let files = match files {
            [] => String::new(),
            _ => format!("<p id=\"files\">Files: {}</p>\n", links(files)),
        };
        let body = format!(
            "<h1>{}</h1>\n<p class=\"setting\">{}</p>\n<p><b>{}</b></p>\n{}{files}{CONTROLS}\
             <h2>Steps</h2>\n<ol id=\"steps\">\n{}</ol>\n<script>\n\"use strict\";\n\
             const trial = {{\"nodes\":{nodes},\"steps\":[{steps}]}};\n{SCRIPT}</script>\n",
            escape(title),
            escape(setting),
            escape(outcome),
            self.highlights(last_news),
            String::from_iter(scenes.iter().enumerate().map(item)),
        );
        document(title, STYLE, &body)
    }

    /// Who crashed and who was informed last, with links to those steps.
    fn highlights(&self, last_news: Option<usize>) -> String {
        let line = |heading: &str, wanted: NodeState, first: usize| {
            let scenes = self.scenes.iter().enumerate().skip(first);
            let mut found = scenes.flat_map(|(place, scene)| {
                scene.states().filter(|it| it.1 == wanted).map(move |(node, _)| (place, node))
            });
            let link = |(place, node): (usize, _)| {
                let moment = escape(&self.scenes[place].moment);
                format!("<a href=\"#step-{}\">{node} ({moment})</a>", place + 1)
            };
            let mut links = Vec::from_iter(found.by_ref().take(MAX_LINKS).map(link)).join(", ");
            if let more @ 1.. = found.count() {
                links += &format!(" and {} more", grouped(more as u64));
            }
            (!links.is_empty()).then(|| format!("{heading}: {links}"))
        };
        let lines = [
            line("Crashed", NodeState::Crashed, 0),
            line("Down for a while", NodeState::Down, 0),
            last_news.and_then(|place| line("Informed last", NodeState::Informed, place)),
        ];
        format!(
            "<p id=\"highlights\">{}</p>\n",
            Vec::from_iter(lines.into_iter().flatten()).join("<br>")
        )
    }
}

/// Why a step matters, if it does.
fn mark(scene: &Scene) -> Option<&'static str> {
    scene.states().next().map(|(_, state)| match state {
        NodeState::Informed => "informs",
        NodeState::Crashed | NodeState::Down => "crash",
        NodeState::Uninformed => "comes up",
    })
}

fn step(Scene { arrow, changes, .. }: &Scene) -> Value {
    let arrow =
        arrow.map(|Arrow { from, to, kind }| json!({"from": from.0, "to": to.0, "kind": kind}));
    let changes = changes.iter().map(|(node, change)| {
        let fields = match change {
            Change::State(state) => json!({"state": state}),
            Change::List(list) => {
                let first = Vec::from_iter(list.first.iter().map(|node| node.0));
                json!({"list": first, "more": list.length - first.len()})
            }
        };
        json!([node.0, fields])
    });
    json!({"arrow": arrow, "changes": Vec::from_iter(changes)})
}
