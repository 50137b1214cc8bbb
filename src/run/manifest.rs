//! What stored trials were made from.

use super::Shard;
use crate::problem::shorten;
use crate::random::SAMPLING_VERSION;
use crate::scenario::Description;
use serde::{Deserialize, Serialize};

/// Of journals and of `summary.json`.
pub(crate) const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub sampling_version: u32,
    pub shard: Shard,
    pub scenario: Description,
}

impl Manifest {
    pub fn new(scenario: Description, shard: Shard) -> Self {
        Self { sampling_version: SAMPLING_VERSION, shard, scenario }
    }

    /// How this run's trials would differ from those of `other`, in words such as "seed 1, not 2".
    ///
    /// Titles, comments, shards and the number of trials change no trial.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let ours = &self.scenario;
        let theirs = &other.scenario;
        let mut found = Vec::new();
        let mut compare =
            |what: &str, ours: String, theirs: String| {
                found.extend((ours != theirs).then(|| {
                    format!("{what} {}, not {}", shorten(&ours, 200), shorten(&theirs, 200))
                }));
            };
        let limit = |scenario: &Description| {
            scenario.max_requests.map_or("the default".into(), |limit| limit.to_string())
        };
        compare(
            "sampling version",
            self.sampling_version.to_string(),
            other.sampling_version.to_string(),
        );
        compare("seed", ours.seed.to_string(), theirs.seed.to_string());
        compare("rumor_bits", ours.rumor_bits.to_string(), theirs.rumor_bits.to_string());
        compare("max_requests", limit(ours), limit(theirs));
        compare("require", format!("[{}]", ours.require), format!("[{}]", theirs.require));
        compare("a case count of", ours.cases.len().to_string(), theirs.cases.len().to_string());
        if let Some((number, (ours, theirs))) = ours
            .cases
            .iter()
            .zip(&theirs.cases)
            .enumerate()
            .find(|(_, (ours, theirs))| ours.to_string() != theirs.to_string())
        {
            compare(
                &format!("in case {number} protocol"),
                ours.protocol.clone(),
                theirs.protocol.clone(),
            );
            compare(
                &format!("in case {number} nodes"),
                ours.nodes.to_string(),
                theirs.nodes.to_string(),
            );
            compare(
                &format!("in case {number} failures"),
                ours.failures.clone(),
                theirs.failures.clone(),
            );
            compare(
                &format!("in case {number} timing"),
                ours.timing.clone(),
                theirs.timing.clone(),
            );
        }
        let changed = ours
            .data
            .iter()
            .zip(&theirs.data)
            .filter(|(ours, theirs)| ours.file == theirs.file && ours != theirs);
        found.extend(
            changed.map(|(data, _)| format!("other values in the data file {}", data.file)),
        );
        found
    }
}
