//! Reading a protocol's `overlay`.

use super::data::{self, Loaded, NamedGraph, Wanted};
use super::data_files::{DataFiles, Reading};
use super::syntax::Value;
use super::term::Term;
use super::timing::{Timed, site_lists};
use super::values::Spelled;
use crate::model::{MAX_NODES, site_key};
use crate::numbers::rounded;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::protocol::NodeId;
use crate::protocol::overlay::{Overlay, gnp};
use std::collections::{HashMap, HashSet};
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

/// What the overlays of one scenario are read with.
#[derive(Clone, Default)]
pub(super) struct Overlays {
    /// The numbers of nodes that each must fit.
    sizes: Vec<u32>,
    /// By the value as written.
    graphs: HashMap<String, Spelled<Overlay>>,
}

impl Overlays {
    /// Opens the files that these protocols name. That cannot wait until the protocols are known,
    /// since a scenario has all its data once it is loaded.
    pub fn new(
        protocols: &[Value],
        sizes: &[u32],
        timings: &[Timed],
        files: &mut DataFiles,
    ) -> Result<Self> {
        let mut graphs = HashMap::new();
        let overlays = protocols.iter().filter_map(|protocol| protocol.argument("overlay"));
        for value in overlays.flat_map(Value::items) {
            // A user's protocol may have a bare `Graph` as one of its choices.
            if let Ok(form) = value.form("", &FORMS)
                && form.name == "Graph"
                && !form.arguments.is_empty()
                && !graphs.contains_key(value.text)
            {
                form.allow_only(Wanted::Overlay.fields())?;
                let reading =
                    Reading { read: data::read_overlay, facts: |_| Vec::new(), hash: &hash };
                let (NamedGraph { neighbours: graph, names }, fields) =
                    files.load(&form, reading)?;
                files.warnings.extend(order_clash(value, &names, timings));
                let overlay =
                    Spelled::new(Overlay::Graph(Arc::new(graph)), Term::form("Graph", fields));
                graphs.insert(value.text.into(), overlay);
            }
        }
        Ok(Self { sizes: sizes.into(), graphs })
    }

    pub fn read(&self, value: &Value) -> Result<Spelled<Overlay>> {
        let form = value.form("an overlay", &FORMS)?;
        let spelled = |overlay| {
            let term = spelling(&overlay).expect("it is from no file");
            Spelled::new(overlay, term)
        };
        let bare = |overlay| form.fields([]).map(|[]| spelled(overlay));
        let sole = |name| form.allow_only(&[name]).and_then(|()| form.required(name));
        let overlay = match form.name {
            "Complete" => bare(Overlay::Complete)?,
            "Binomial" => bare(Overlay::Binomial)?,
            "Ring" => bare(Overlay::Ring)?,
            "Star" => bare(Overlay::Star)?,
            "Torus" => bare(Overlay::Torus)?,
            "Hypercube" => bare(Overlay::Hypercube)?,
            "Gnp" => spelled(Overlay::Gnp { p: sole("p")?.fraction("`p`")? }),
            "PreferentialAttachment" => {
                let m = sole("m")?.count("`m`", 1..=MAX_NODES.into())? as u32;
                spelled(Overlay::PreferentialAttachment { m })
            }
            "Regular" => {
                let degree = form.only()?.count("the degree", 0..=MAX_NODES.into())? as u32;
                spelled(Overlay::Regular { degree })
            }
            _ => form.required("file").map(|_| self.graphs[value.text].clone())?,
        };
        self.require_fit(&overlay.value, value).map(|()| overlay)
    }

    /// Makes sure that there is such a graph for each number of nodes. `place` takes the blame.
    pub fn require_fit(&self, overlay: &Overlay, place: &Value) -> Result<()> {
        let misfit = |&nodes: &u32| -> Option<Problem> {
            let (message, remedy): (_, String) = match *overlay {
                _ if overlay.fits(nodes) => return None,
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
                    format!(
                        "this overlay has {} vertices, and there are {nodes} nodes",
                        graph.vertices()
                    ),
                    format!("write `nodes: {}`", graph.vertices()),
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
                    format!(
                        "raise `p`; most are connected from {} on",
                        rounded(gnp::ample(nodes), 2)
                    ),
                ),
                Overlay::PreferentialAttachment { m } => (
                    format!("`m: {m}` needs more than {m} nodes, and there are {nodes}"),
                    "raise `nodes`, or lower `m`".into(),
                ),
                Overlay::Complete | Overlay::Binomial | Overlay::Ring | Overlay::Star => {
                    return None;
                }
            };
            Some(place.problem(message).remedy(remedy))
        };
        self.sizes.iter().find_map(misfit).map_or(Ok(()), Err)
    }
}

/// As a scenario would write it. One from a file has no spelling without that.
pub(super) fn spelling(overlay: &Overlay) -> Option<Term> {
    match *overlay {
        Overlay::Complete => Some(Term::word("Complete")),
        Overlay::Binomial => Some(Term::word("Binomial")),
        Overlay::Regular { degree } => Some(Term::wrapping("Regular", Term::count(degree.into()))),
        Overlay::Graph(_) => None,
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

/// Nodes take vertices and sites by position, which surprises where both have the same names.
fn order_clash(overlay: &Value, vertices: &[String], timings: &[Timed]) -> Option<Problem> {
    site_lists(timings).into_iter().flatten().find_map(|sites| {
        let known: HashSet<_> = sites.iter().map(|site| site_key(site)).collect();
        if !vertices.iter().all(|vertex| known.contains(&site_key(vertex))) {
            return None;
        }
        let mut pairs = vertices.iter().zip(sites.iter()).enumerate();
        let (node, (vertex, site)) =
            pairs.find(|(_, (vertex, site))| site_key(vertex) != site_key(site))?;
        let [vertex, site] = [vertex, site].map(|name| shorten(name, 40));
        let message =
            format!("node {node} is \"{vertex}\" in this overlay, but \"{site}\" in `link_delay`");
        Some(overlay.problem(message).remedy(
            "files are matched by position, so let the names first appear in the same order in both",
        ))
    })
}

fn hash(loaded: &Loaded<NamedGraph>, checksum: &mut crc32fast::Hasher) {
    let graph = &loaded.contents.neighbours;
    for neighbours in (0..graph.vertices()).map(|vertex| graph.of(NodeId(vertex))) {
        checksum.update(&(neighbours.len() as u32).to_le_bytes());
        neighbours.iter().for_each(|id| checksum.update(&id.0.to_le_bytes()));
    }
}
