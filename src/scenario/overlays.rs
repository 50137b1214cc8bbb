//! Reading a protocol's `overlay`.

use super::overlay_files::OverlayFiles;
use super::syntax::{self, Value};
use super::term::Term;
use super::text::Text;
use super::values::Spelled;
use crate::numbers::rounded;
use crate::problem::Result;
use crate::protocol::overlay::{Overlay, gnp};
use std::sync::Arc;

pub(super) const FORMS: [&str; 10] = [
    "Complete",
    "Binomial",
    "Ring",
    "Star",
    "Torus",
    "Hypercube",
    "Regular(6)",
    "Gnp(p: 0.1)",
    "PreferentialAttachment(m: 2)",
    "Graph(file: \"mesh.gml\")",
];

pub(super) fn read(value: &Value, files: &OverlayFiles) -> Result<Spelled<Overlay>> {
    let form = value.form("an overlay", &FORMS)?;
    let sole = |name| form.allow_only(&[name]).and_then(|()| form.required(name));
    let overlay = match form.name {
        "Complete" => form.bare(Overlay::Complete)?,
        "Binomial" => form.bare(Overlay::Binomial)?,
        "Ring" => form.bare(Overlay::Ring)?,
        "Star" => match form.fields(["source"])? {
            [None] => Spelled::new(Overlay::Star, Term::word(form.name)),
            [Some(source)] => {
                let random = Term::word(source.word("a source of a `Star`", &["Random"])?);
                let star = Overlay::WithSource { graph: Arc::new(Overlay::Star), source: None };
                Spelled::new(star, random).within(form.name, "source")
            }
        },
        "Torus" => form.bare(Overlay::Torus)?,
        "Hypercube" => form.bare(Overlay::Hypercube)?,
        "Gnp" => sole("p")?.fraction("`p`")?.map(|p| Overlay::Gnp { p }).within(form.name, "p"),
        "PreferentialAttachment" => {
            let m = sole("m")?.node_count("`m`", 1)?;
            m.map(|m| Overlay::PreferentialAttachment { m }).within(form.name, "m")
        }
        "Regular" => {
            let degree = form.only()?.node_count("the degree", 0)?;
            degree.map(|degree| Overlay::Regular { degree }).within(form.name, "")
        }
        _ => files.of(value).ok_or_else(|| form.misshapen("needs `file`"))?.overlay(value)?,
    };
    require_fit(&overlay.value, value).map(|()| overlay)
}

/// One that needs no file, as a protocol's default.
pub(crate) fn parse_overlay(written: &str) -> Result<Overlay> {
    let text = Text { name: "overlay".into(), content: written.into() };
    Ok(read(&syntax::parse(&text)?, &OverlayFiles::default())?.value)
}

/// Makes sure that there is such a graph on the nodes that `place` is read for. That takes the blame.
pub(super) fn require_fit(overlay: &Overlay, place: &Value) -> Result<()> {
    let Some(nodes) = place.nodes.filter(|&nodes| !overlay.fits(nodes)) else { return Ok(()) };
    let (message, remedy): (_, String) = match *overlay {
        Overlay::WithSource { ref graph, .. } => return require_fit(graph, place),
        Overlay::Regular { degree } if degree >= nodes => (
            format!(
                "the overlay `Regular({degree})` needs more than {degree} nodes, and there are {nodes}"
            ),
            "raise `nodes`, or write `overlay: Complete` or a lower degree".into(),
        ),
        Overlay::Regular { degree } => (
            format!(
                "no graph on {nodes} nodes gives each {degree} neighbours, since an edge has two ends"
            ),
            "make the degree or `nodes` even".into(),
        ),
        Overlay::Graph(ref graph) => (
            format!("this overlay has {} vertices, and there are {nodes} nodes", graph.vertices()),
            format!("write `nodes: {}`, or leave `nodes` out", graph.vertices()),
        ),
        Overlay::Torus => {
            let side = u64::from(nodes.isqrt());
            (
                format!("a `Torus` is square, and {nodes} nodes are not"),
                format!("write `nodes: {}` or `nodes: {}`", side.pow(2), (side + 1).pow(2)),
            )
        }
        Overlay::Hypercube => {
            let fewer = 1u64 << nodes.ilog2();
            (
                format!("a `Hypercube` has a power of two of nodes, and there are {nodes}"),
                format!("write `nodes: {fewer}` or `nodes: {}`", 2 * fewer),
            )
        }
        Overlay::Gnp { p } => (
            format!(
                "a graph on {nodes} nodes with `p: {}` is hardly ever connected",
                rounded(p, 6)
            ),
            format!("raise `p`; most are connected from {} on", rounded(gnp::ample(nodes), 2)),
        ),
        Overlay::PreferentialAttachment { m } => (
            format!("`m: {m}` needs more than {m} nodes, and there are {nodes}"),
            "raise `nodes`, or lower `m`".into(),
        ),
        Overlay::Complete | Overlay::Binomial | Overlay::Ring | Overlay::Star => return Ok(()),
    };
    Err(place.problem(message).remedy(remedy))
}

/// As a scenario would write it. One from a file has no spelling without that.
pub(super) fn spelling(overlay: &Overlay) -> Option<Term> {
    match *overlay {
        Overlay::Complete => Some(Term::word("Complete")),
        Overlay::Binomial => Some(Term::word("Binomial")),
        Overlay::Regular { degree } => Some(Term::wrapping("Regular", Term::count(degree.into()))),
        Overlay::Graph(_) | Overlay::WithSource { .. } => None,
        Overlay::Ring => Some(Term::word("Ring")),
        Overlay::Star => Some(Term::word("Star")),
        Overlay::Torus => Some(Term::word("Torus")),
        Overlay::Hypercube => Some(Term::word("Hypercube")),
        Overlay::Gnp { p } => Some(Term::named("Gnp", vec![("p", Term::number(p))])),
        Overlay::PreferentialAttachment { m } => {
            Some(Term::named("PreferentialAttachment", vec![("m", Term::count(m.into()))]))
        }
    }
}
