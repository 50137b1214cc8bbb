//! Writing one case out as a scenario of its own.

use super::experiment::Experiment;
use super::rumors::RumorField;
use super::term::Term;
use crate::protocol::NodeId;
use std::path::{Component, Path, PathBuf};

/// The most ids that surely fit into a scenario's megabyte.
pub(crate) const MAX_WRITTEN_NODES: u32 = 80_000;
const LINE: usize = 90;

impl Experiment {
    /// The text of a scenario in `folder` that has this case alone, with these nodes crashed.
    pub fn case_as_scenario(
        &self,
        case: usize,
        crashed: &[NodeId],
        trials: u64,
        folder: &Path,
    ) -> String {
        let description = &self.description;
        let coordinates = &description.cases[case];
        let moved = |term: &Term| self.with_files_from(folder, term).to_string();
        let text = |text: &str| Term::text(text).to_string();
        let required: Vec<_> = self.cases[case].required.iter().map(|one| one.name()).collect();
        let given = |field: RumorField| field.given(coordinates).map(|number| number.to_string());
        let fields = [
            ("title", Some(text(&format!("{}: the worst crashes found", description.title)))),
            ("protocol", Some(moved(&coordinates.protocol))),
            ("nodes", Some(coordinates.nodes.to_string())),
            ("failures", Some(format!("Nodes([{}\n    ])", lines_of(crashed)))),
            ("timing", Some(moved(&coordinates.timing))),
            (
                "time_unit",
                Some(&description.time_unit).filter(|unit| !unit.is_empty()).map(|unit| text(unit)),
            ),
            ("rumor_bits", given(RumorField::Bits)),
            ("pieces", given(RumorField::Pieces)),
            ("needed", given(RumorField::Needed)),
            ("max_requests", description.max_requests.map(|most| most.to_string())),
            ("require", (!required.is_empty()).then(|| format!("[{}]", required.join(", ")))),
            ("trials", Some(trials.to_string())),
            ("seed", Some(description.seed.to_string())),
        ];
        let line = |(name, value): (_, Option<String>)| Some(format!("    {name}: {},\n", value?));
        format!("Scenario(\n{})\n", String::from_iter(fields.into_iter().filter_map(line)))
    }

    /// The same value, with the paths of its data files starting from `folder`.
    fn with_files_from(&self, folder: &Path, term: &Term) -> Term {
        let paths = self.inputs.iter().skip(self.path.iter().count());
        let files: Vec<_> = self.description.data.iter().zip(paths).collect();
        term.with_files(&|name| {
            let mut paths = files.iter().filter(|(data, _)| data.file == name).map(|file| file.1);
            // Files in two folders can be shown by one name. Better none than the wrong one.
            let path = paths.next().filter(|&first| paths.all(|other| other == first))?;
            Some(way_from(folder, path)?.to_string_lossy().into_owned())
        })
    }
}

/// A relative path, so that the scenario can move together with its data.
fn way_from(folder: &Path, file: &Path) -> Option<PathBuf> {
    let (folder, file) = (folder.canonicalize().ok()?, file.canonicalize().ok()?);
    let pairs = folder.components().zip(file.components());
    let shared = pairs.take_while(|(left, right)| left == right).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    Some(if shared == 0 {
        file.clone()
    } else {
        up.chain(file.components().skip(shared)).collect()
    })
}

/// Each line starts with a line break. Runs of ids are written as ranges.
fn lines_of(ids: &[NodeId]) -> String {
    let spell = |run: &[NodeId]| match run {
        [first, _, .., last] => vec![format!("{first}..={last},")],
        _ => run.iter().map(|id| format!("{id},")).collect(),
    };
    let mut lines: Vec<String> = Vec::new();
    for item in ids.chunk_by(|left, right| left.0 + 1 == right.0).flat_map(spell) {
        match lines.last_mut().filter(|line| line.len() + item.len() < LINE) {
            Some(line) => *line += &format!(" {item}"),
            None => lines.push(format!("\n        {item}")),
        }
    }
    lines.concat()
}
