//! The files that overlays are read from, and how they go with the delays of links.

use super::data::{self, Loaded, NamedGraph, Wanted};
use super::data_files::{DataFiles, FileKey, Opened, Reading};
use super::form::Form;
use super::links::LinkReader;
use super::overlays::FORMS;
use super::placement::find_site;
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::model::{FirstSite, LinkDelay, Placement, SiteDelays, SiteNames, site_key};
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::protocol::NodeId;
use crate::protocol::overlay::{Adjacency, Overlay, swapped};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(super) struct OverlayFiles(HashMap<FileKey, OverlayFile>);

#[derive(Clone)]
pub(super) struct OverlayFile {
    neighbours: Arc<Adjacency>,
    names: Arc<SiteNames>,
    fields: Vec<(&'static str, Term)>,
    path: PathBuf,
    /// The tables of delays that have the same vertices, from the same file.
    twins: Vec<Arc<SiteDelays>>,
}

impl OverlayFiles {
    /// Opens those that these protocols name, unless that has been done. It cannot wait until the
    /// protocols are known, since a scenario has all its data once it is loaded.
    pub fn open(&mut self, protocols: &[Value], files: &mut DataFiles) -> Result<()> {
        for value in protocols.iter().filter_map(|protocol| protocol.argument("overlay")) {
            // A user's protocol may have a bare `Graph` as one of its choices.
            let is_file = |form: &Form| form.name == "Graph" && !form.arguments.is_empty();
            let Some(form) = value.form("", &FORMS).ok().filter(is_file) else { continue };
            if self.of(value).is_none() {
                form.allow_only(Wanted::Overlay.fields())?;
                let has_source = form.field("source").is_some();
                let hash = |loaded: &_, checksum: &mut _| hash(loaded, has_source, checksum);
                let reading =
                    Reading { read: data::read_overlay, facts: |_| Vec::new(), hash: &hash };
                let Opened { contents, fields, path, .. } = files.load(&form, reading)?;
                let (neighbours, names) = (Arc::new(contents.neighbours), Arc::new(contents.names));
                let file = OverlayFile { neighbours, names, fields, path, twins: Vec::new() };
                self.0.insert(FileKey::of(value), file);
            }
            self.0[&FileKey::of(value)].source(value)?;
        }
        Ok(())
    }

    pub fn find_twins(&mut self, links: &LinkReader) {
        for file in self.0.values_mut() {
            let is_twin = |table: &&Opened<Arc<SiteDelays>>| {
                table.contents.names == *file.names
                    && (table.path == file.path
                        || same_file::is_same_file(&table.path, &file.path).unwrap_or(false))
            };
            file.twins =
                links.files().filter(is_twin).map(|table| table.contents.clone()).collect();
        }
    }

    pub fn of(&self, overlay: &Value) -> Option<&OverlayFile> {
        self.0.get(&FileKey::of(overlay))
    }

    /// The number of nodes that a protocol's file fixes, if it has one.
    pub fn nodes_of(&self, protocol: &Value) -> Option<u32> {
        Some(self.of(protocol.argument("overlay")?)?.neighbours.vertices())
    }

    /// Makes the delays follow a protocol's source if they come from its file. Otherwise it may
    /// have a warning.
    pub fn align(&self, protocol: &Value, links: &mut LinkDelay) -> Result<Option<Problem>> {
        let overlay = protocol.argument("overlay");
        let Some((overlay, file)) = overlay.and_then(|it| Some((it, self.of(it)?))) else {
            return Ok(None);
        };
        let source = file.source(overlay)?.map_or(FirstSite::AS_IN_FILE, |source| source.value);
        let Some(table) = links.table() else { return Ok(None) };
        if !matches!(table.placement, Placement::InTurn) {
            return Ok(None);
        }
        if file.twins.iter().any(|twin| Arc::ptr_eq(twin, &table.sites)) {
            *links = links.with_first_site(source);
            return Ok(None);
        }
        Ok(file.order_clash(overlay, source, &table.sites.names))
    }
}

impl OverlayFile {
    /// `value` is a `Graph` that names this file.
    pub fn overlay(&self, value: &Value) -> Result<Spelled<Overlay>> {
        let mut overlay = Overlay::Graph(self.neighbours.clone());
        let mut fields = self.fields.clone();
        if let Some(Spelled { value: source, term }) = self.source(value)? {
            let source = if let FirstSite::Fixed(vertex) = source { Some(vertex) } else { None };
            overlay = Overlay::WithSource { graph: Arc::new(overlay), source };
            fields.push(("source", term));
        }
        Ok(Spelled::new(overlay, Term::form("Graph", fields)))
    }

    fn source(&self, overlay: &Value) -> Result<Option<Spelled<FirstSite>>> {
        let Some(given) = overlay.argument("source").filter(|given| !given.is_none()) else {
            return Ok(None);
        };
        if given.is_numeric() {
            return Ok(Some(find_site(given, &self.names, "vertex")?.map(FirstSite::Fixed)));
        }
        let remedy = "write `Random`, or a vertex's name in double quotes";
        let random =
            given.word("a source", &["Random"]).map_err(|problem| problem.remedy(remedy))?;
        Ok(Some(Spelled::new(FirstSite::Random, Term::word(random))))
    }

    /// Nodes take vertices and sites by position, which surprises where both have the same names.
    fn order_clash(
        &self,
        overlay: &Value,
        source: FirstSite,
        sites: &SiteNames,
    ) -> Option<Problem> {
        let known: HashSet<_> = sites.iter().map(|site| site_key(site)).collect();
        if !self.names.iter().all(|vertex| known.contains(&site_key(vertex))) {
            return None;
        }
        let FirstSite::Fixed(source) = source else {
            let problem = overlay.problem("`source` renumbers this overlay, but not `link_delay`");
            return Some(problem.remedy("read both from one file, with the same options"));
        };
        let vertex = |node| &self.names[swapped(node, source) as usize];
        let mut pairs = (0..self.names.len() as u32).zip(sites.iter());
        let (node, site) = pairs.find(|&(node, site)| site_key(vertex(node)) != site_key(site))?;
        let [vertex, site] = [vertex(node), site].map(|name| shorten(name, 40));
        let message =
            format!("node {node} is \"{vertex}\" in this overlay, but \"{site}\" in `link_delay`");
        Some(overlay.problem(message).remedy(
            "files are matched by position, so let the names first appear in the same order in both",
        ))
    }
}

/// With a `source`, results depend on the names too.
fn hash(loaded: &Loaded<NamedGraph>, has_source: bool, checksum: &mut crc32fast::Hasher) {
    let NamedGraph { neighbours: graph, names } = &loaded.contents;
    for neighbours in (0..graph.vertices()).map(|vertex| graph.of(NodeId(vertex))) {
        checksum.update(&(neighbours.len() as u32).to_le_bytes());
        neighbours.iter().for_each(|id| checksum.update(&id.0.to_le_bytes()));
    }
    for name in names.iter().filter(|_| has_source) {
        checksum.update((site_key(name) + "\n").as_bytes());
    }
}
