//! The manifest as a journal stores it, field for field.
//!
//! The program's own types may change freely, as long as they can be made from these. A field here
//! is never renamed or removed, and a new one needs a default for the journals that lack it. A
//! field that this program does not know could change the trials, so it is refused.

use crate::model::Measure;
use crate::protocol::{Look, Properties};
use crate::scenario::{
    Catalog, Coordinates, DataFile, Description, Exact, Revision, Term, Theorem, Theory,
};
use crate::store::manifest::Manifest;
use crate::store::shard::Shard;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredManifest {
    sampling_version: u32,
    shard: StoredShard,
    scenario: StoredScenario,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredShard {
    index: u32,
    count: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredScenario {
    file: String,
    source: String,
    title: String,
    time_unit: String,
    trials: u64,
    seed: u64,
    /// That of the first case.
    rumor_bits: u64,
    max_requests: Option<u64>,
    /// A bit for each property.
    require: u8,
    data: Vec<StoredDataFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    measures: Vec<StoredMeasure>,
    cases: Vec<StoredCase>,
}

/// By the name of its column.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct StoredMeasure(Measure);

impl From<StoredMeasure> for String {
    fn from(stored: StoredMeasure) -> Self {
        stored.0.to_string()
    }
}

impl TryFrom<String> for StoredMeasure {
    type Error = String;

    fn try_from(column: String) -> Result<Self, String> {
        Measure::of_column(&column).map(Self).ok_or(column)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredDataFile {
    file: String,
    checksum: u32,
}

/// Its values are RON in the standard spelling.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCase {
    protocol: String,
    /// Format 1 has none.
    #[serde(default = "first_revision")]
    revision: u32,
    #[serde(default = "first_revision", skip_serializing_if = "is_first_revision")]
    rules_revision: u32,
    /// Only where it is not that of the built-in protocol with this spelling.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    look: Option<Look>,
    nodes: u32,
    failures: String,
    timing: String,
    /// The fields of `timing` once more, one by one.
    timing_fields: Vec<(String, String)>,
    /// Only where it differs from the scenario's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rumor_bits: Option<u64>,
    /// Only if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pieces: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    needed: Option<u32>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    formulas: BTreeMap<String, String>,
    theory: StoredTheory,
}

fn first_revision() -> u32 {
    1
}

fn is_first_revision(revision: &u32) -> bool {
    *revision == first_revision()
}

/// Gives the look that a protocol has unless the journal says otherwise.
fn usual_looks() -> impl FnMut(&Term) -> Look {
    let (built_in, mut known) = (Catalog::default(), HashMap::new());
    move |protocol| {
        let look = || built_in.profile_of(protocol).map_or(Look::OUTSIDE, |profile| profile.look);
        *known.entry(protocol.clone()).or_insert_with(look)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTheory {
    bound: Option<(String, f64)>,
    exact: Option<StoredExact>,
}

#[derive(Serialize, Deserialize)]
enum StoredExact {
    Gp(f64),
    Wakeup(f64),
    Fixed(u32),
    Timed(f64),
}

impl From<&Manifest> for StoredManifest {
    fn from(manifest: &Manifest) -> Self {
        let Manifest { sampling_version, shard, scenario } = manifest.clone();
        let rumor_bits = scenario.cases.first().map_or(0, |case| case.rumor_bits);
        let mut usual_look = usual_looks();
        let stored_case = |case: Coordinates| {
            let look = usual_look(&case.protocol);
            StoredCase::new(case, rumor_bits, look)
        };
        let data_file = |DataFile { file, checksum }| StoredDataFile { file, checksum };
        Self {
            sampling_version,
            shard: StoredShard { index: shard.index, count: shard.count },
            scenario: StoredScenario {
                file: scenario.file,
                source: scenario.source,
                title: scenario.title,
                time_unit: scenario.time_unit,
                trials: scenario.trials,
                seed: scenario.seed,
                rumor_bits,
                max_requests: scenario.max_requests,
                require: scenario.require.0,
                data: scenario.data.into_iter().map(data_file).collect(),
                readings: scenario.readings,
                measures: scenario.measures.into_iter().map(StoredMeasure).collect(),
                cases: scenario.cases.into_iter().map(stored_case).collect(),
            },
        }
    }
}

impl StoredCase {
    fn new(case: Coordinates, usual_rumor_bits: u64, usual_look: Look) -> Self {
        let Coordinates {
            protocol,
            revision,
            nodes,
            failures,
            timing,
            rumor_bits,
            pieces,
            needed,
            formulas,
            theory,
            look,
        } = case;
        let spell = |(name, value): &(String, Term)| (name.clone(), value.to_string());
        let exact = theory.exact.map(|exact| match exact {
            Exact::Gp(failure) => StoredExact::Gp(failure),
            Exact::Wakeup(failure) => StoredExact::Wakeup(failure),
            Exact::Fixed(crashed) => StoredExact::Fixed(crashed),
            Exact::Timed(failure) => StoredExact::Timed(failure),
        });
        Self {
            protocol: protocol.to_string(),
            revision: revision.protocol,
            rules_revision: revision.rules,
            look: Some(look).filter(|&look| look != usual_look),
            nodes,
            failures: failures.to_string(),
            timing: timing.to_string(),
            timing_fields: timing.fields().iter().map(spell).collect(),
            rumor_bits: Some(rumor_bits).filter(|&bits| bits != usual_rumor_bits),
            pieces: Some(pieces).filter(|&pieces| pieces > 1),
            needed,
            formulas,
            theory: StoredTheory {
                bound: theory.bound.map(|(theorem, rounds)| (theorem.to_string(), rounds)),
                exact,
            },
        }
    }
}

impl From<StoredManifest> for Manifest {
    fn from(StoredManifest { sampling_version, shard, scenario }: StoredManifest) -> Self {
        // A sweep repeats few values in many cases.
        let mut terms = HashMap::new();
        let mut term = |spelling: String| {
            terms.entry(spelling).or_insert_with_key(|text| Term::from_spelling(text)).clone()
        };
        let mut usual_look = usual_looks();
        let coordinates = |case: StoredCase| Coordinates {
            look: case.look.unwrap_or_else(|| usual_look(&term(case.protocol.clone()))),
            protocol: term(case.protocol),
            revision: Revision { protocol: case.revision, rules: case.rules_revision },
            nodes: case.nodes,
            failures: term(case.failures),
            timing: term(case.timing),
            rumor_bits: case.rumor_bits.unwrap_or(scenario.rumor_bits),
            pieces: case.pieces.unwrap_or(1),
            needed: case.needed,
            formulas: case.formulas,
            theory: Theory {
                bound: case.theory.bound.and_then(|(name, rounds)| {
                    Some((
                        Theorem::ALL.into_iter().find(|theorem| theorem.to_string() == name)?,
                        rounds,
                    ))
                }),
                exact: case.theory.exact.map(|exact| match exact {
                    StoredExact::Gp(failure) => Exact::Gp(failure),
                    StoredExact::Wakeup(failure) => Exact::Wakeup(failure),
                    StoredExact::Fixed(crashed) => Exact::Fixed(crashed),
                    StoredExact::Timed(failure) => Exact::Timed(failure),
                }),
            },
        };
        let data_file = |StoredDataFile { file, checksum }| DataFile { file, checksum };
        Self {
            sampling_version,
            shard: Shard { index: shard.index, count: shard.count },
            scenario: Description {
                file: scenario.file,
                source: scenario.source,
                title: scenario.title,
                time_unit: scenario.time_unit,
                trials: scenario.trials,
                seed: scenario.seed,
                max_requests: scenario.max_requests,
                require: Properties(scenario.require),
                data: scenario.data.into_iter().map(data_file).collect(),
                readings: scenario.readings,
                measures: scenario.measures.into_iter().map(|stored| stored.0).collect(),
                cases: scenario.cases.into_iter().map(coordinates).collect(),
            },
        }
    }
}
