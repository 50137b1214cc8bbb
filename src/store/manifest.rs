//! What stored trials were made from.

use super::shard::Shard;
use crate::model::Measure;
use crate::prose::shorten;
use crate::random::SAMPLING_VERSION;
use crate::scenario::{Coordinates, Description};
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Debug)]
pub(crate) struct Manifest {
    pub sampling_version: u32,
    pub shard: Shard,
    pub scenario: Description,
}

/// Something that trials depend on: its name in messages, and its value.
type Ingredient = (&'static str, String);

impl Manifest {
    pub fn new(scenario: Description, shard: Shard) -> Self {
        Self { sampling_version: SAMPLING_VERSION, shard, scenario }
    }

    /// That of a run that is no shard.
    pub fn whole(scenario: &Description) -> Self {
        Self::new(scenario.clone(), Shard::WHOLE)
    }

    /// How this run's trials would differ from those of `other`, in words such as "seed 1, not 2".
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let mut found = self.scenario_differences(other);
        found.extend(self.revision_difference(other));
        found
    }

    /// The `differences`, and that in the number of trials.
    pub fn result_differences(&self, other: &Self) -> Vec<String> {
        let mut found = self.differences(other);
        if self.scenario.trials != other.scenario.trials {
            found.push(format!("{} trials, not {}", self.scenario.trials, other.scenario.trials));
        }
        found
    }

    /// The first protocol that both have, but in different revisions.
    pub fn revision_difference(&self, other: &Self) -> Option<String> {
        let mut cases = self.scenario.cases.iter().zip(&other.scenario.cases);
        let (ours, theirs) = cases.find(|(ours, theirs)| {
            // The rules of another case say nothing of a revision.
            let are_rules_revised = ours.revision.rules != theirs.revision.rules
                && inputs_of(ours) == inputs_of(theirs);
            are_rules_revised
                || (ours.revision.protocol != theirs.revision.protocol
                    && ours.protocol.name() == theirs.protocol.name())
        })?;
        let protocol = ours.protocol.name();
        let (ours, theirs) = (ours.revision, theirs.revision);
        Some(if ours.protocol == theirs.protocol {
            format!("revision {} of the rules for {protocol}, not {}", ours.rules, theirs.rules)
        } else {
            format!("revision {} of {protocol}, not {}", ours.protocol, theirs.protocol)
        })
    }

    /// Those of the other's measures that its trials do not have.
    pub fn lacks(&self, other: &Self) -> Vec<Measure> {
        let others = other.scenario.measures.iter().copied();
        others.filter(|measure| !self.scenario.measures.contains(measure)).collect()
    }

    /// Both must have this case.
    pub fn has_same_revision(&self, other: &Self, case: usize) -> bool {
        self.scenario.cases[case].revision == other.scenario.cases[case].revision
    }

    /// It is the same for manifests that have no `differences`.
    pub fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.inputs().hash(&mut hasher);
        for case in &self.scenario.cases {
            (inputs_of(case), case.revision).hash(&mut hasher);
        }
        self.scenario.data.iter().for_each(|file| file.checksum.hash(&mut hasher));
        hasher.finish()
    }

    /// All `differences` but revisions.
    pub fn scenario_differences(&self, other: &Self) -> Vec<String> {
        let ours = &self.scenario;
        let theirs = &other.scenario;
        let mut found = contrast("", &self.inputs(), &other.inputs());
        let cases = ours.cases.iter().zip(&theirs.cases).enumerate();
        let mut of_cases =
            cases.filter(|(_, (ours, theirs))| ours != theirs).map(|(number, (ours, theirs))| {
                contrast(&format!("in case {number} "), &inputs_of(ours), &inputs_of(theirs))
            });
        found.extend(of_cases.find(|differences| !differences.is_empty()).unwrap_or_default());
        for (ours, theirs) in ours.data.iter().zip(&theirs.data) {
            if ours.file == theirs.file && ours != theirs {
                found.push(format!("other values in the data file {}", ours.file));
            }
        }
        found
    }

    /// The patterns here and in `inputs_of` have no `..`, so a new field does not compile until it
    /// is compared, or is listed as one that changes no trial.
    fn inputs(&self) -> [Ingredient; 5] {
        let Self { sampling_version, scenario, shard: _ } = self;
        let Description {
            seed,
            max_requests,
            require,
            cases,
            // Compared one by one in `scenario_differences`.
            data: _,
            // These change no trial.
            file: _,
            source: _,
            title: _,
            time_unit: _,
            trials: _,
            readings: _,
            measures: _,
        } = scenario;
        [
            ("sampling version", sampling_version.to_string()),
            ("seed", seed.to_string()),
            ("max_requests", max_requests.map_or("the default".into(), |most| most.to_string())),
            ("require", format!("[{require}]")),
            ("a case count of", cases.len().to_string()),
        ]
    }
}

/// Of all that a scenario's results depend on, but for its seed and its number of trials. It is
/// stored, so it must be the same in every build.
pub(super) fn scenario_checksum(scenario: &Description) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let limits = format!("{} [{}]", scenario.max_requests.unwrap_or(0), scenario.require);
    let cases = scenario.cases.iter().flat_map(inputs_of).map(|(_, value)| value);
    let data = scenario.data.iter().map(|file| file.checksum.to_string());
    for line in [limits].into_iter().chain(cases).chain(data) {
        hasher.update((line + "\n").as_bytes());
    }
    hasher.finalize()
}

fn inputs_of(case: &Coordinates) -> [Ingredient; 5] {
    // `revision_difference` compares the revision, and the last three change no trial.
    let Coordinates {
        protocol,
        nodes,
        failures,
        timing,
        rumor_bits,
        pieces: _,
        needed: _,
        revision: _,
        formulas: _,
        theory: _,
        look: _,
    } = case;
    [
        ("protocol", protocol.to_string()),
        ("nodes", nodes.to_string()),
        ("failures", failures.to_string()),
        ("timing", timing.to_string()),
        // Stored checksums have no line for the pieces of a whole rumor.
        ("rumor_bits", rumor_bits.to_string() + &case.in_pieces()),
    ]
}

fn contrast(prefix: &str, ours: &[Ingredient], theirs: &[Ingredient]) -> Vec<String> {
    let differing = ours.iter().zip(theirs).filter(|(ours, theirs)| ours != theirs);
    let phrase = |((name, ours), (_, theirs)): (&Ingredient, &Ingredient)| {
        format!("{prefix}{name} {}, not {}", shorten(ours, 200), shorten(theirs, 200))
    };
    differing.map(phrase).collect()
}
