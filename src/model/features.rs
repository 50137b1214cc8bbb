//! The ways in which a trial can go beyond the simplest kind.
//!
//! In the simplest kind the source starts, informed nodes push the rumor to each node once, crashes
//! precede the start, and the detector is never wrong. A shortcut lists the further features that
//! it handles, and is taken only for trials that have no other. So a new feature is refused by
//! every shortcut until someone teaches it to one.

use super::{Contention, Detector, Fate, LinkDelay, Model, Timing};
use crate::protocol::Profile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Feature {
    /// The protocol does not set `CALLS_ONCE`: it may call a node twice, pull, or use timers,
    /// messages and watches.
    RepeatedCalls,
    /// All nodes start, not only the source.
    JointStart,
    /// The protocol must be stopped.
    Endless,
    /// Some nodes go down after the start.
    MidrunCrashes,
    Sleep,
    /// Some nodes come up after the start.
    Late,
    /// Some do both, and so have something to forget.
    Restarts,
    Timeout,
    Retries,
    /// By chance, or across a partition.
    Loss,
    /// `max_requests` is below n − 1.
    FewRequests,
    Bandwidth,
    Rounds,
    /// Messages take their time at both hosts, as in LogP.
    Contention,
    /// Copies of the rumor, or the requests of each node, are measured.
    Traffic,
    /// Copies of the rumor share the rates of hosts and racks.
    Flows,
    Pieces,
}

impl Feature {
    const ALL: [Self; 17] = [
        Self::RepeatedCalls,
        Self::JointStart,
        Self::Endless,
        Self::Restarts,
        Self::MidrunCrashes,
        Self::Sleep,
        Self::Late,
        Self::Timeout,
        Self::Retries,
        Self::Loss,
        Self::FewRequests,
        Self::Bandwidth,
        Self::Rounds,
        Self::Contention,
        Self::Traffic,
        Self::Flows,
        Self::Pieces,
    ];

    /// What a user is told when this feature rules out the walk.
    fn as_obstacle(self) -> &'static str {
        match self {
            Self::RepeatedCalls | Self::JointStart | Self::Endless => {
                "this protocol does more than push to each node once"
            }
            Self::MidrunCrashes => "nodes crash in mid-run, not only at the start",
            Self::Restarts => "nodes crash in mid-run and come back",
            Self::Retries => "requests are sent again",
            Self::Sleep => "nodes are asleep, not crashed from the start",
            Self::Late => "nodes come up late, and are not crashed for good",
            Self::Loss => "messages can be lost",
            Self::FewRequests => "`max_requests` is below n − 1, so the order of the calls matters",
            Self::Flows => "under `Shared` one call slows another",
            Self::Pieces => "the rumor is in pieces",
            // The walk handles these.
            Self::Timeout | Self::Bandwidth | Self::Rounds | Self::Contention | Self::Traffic => {
                UNNAMED_OBSTACLE
            }
        }
    }
}

const UNNAMED_OBSTACLE: &str = "it lacks a feature";

/// A set of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Features(u32);

impl Features {
    pub const NONE: Self = Self(0);

    pub const fn of(features: &[Feature]) -> Self {
        match features {
            [] => Self::NONE,
            [first, rest @ ..] => Self::of(rest).with(*first, true),
        }
    }

    pub const fn of_protocol(profile: &Profile) -> Self {
        Self::NONE
            .with(Feature::RepeatedCalls, !profile.calls_once)
            .with(Feature::JointStart, profile.all_start)
            .with(Feature::Endless, profile.is_endless)
    }

    pub const fn with(self, feature: Feature, is_present: bool) -> Self {
        Self(self.0 | (is_present as u32) << feature as u32)
    }

    pub const fn contains(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn is_within(self, handled: Self) -> bool {
        self.0 & !handled.0 == 0
    }

    /// Why an engine that has `handled` cannot serve these features, if it cannot.
    pub fn obstacle(self, handled: Self) -> Option<&'static str> {
        let beyond = Self(self.0 & !handled.0);
        let named = Feature::ALL.into_iter().find(|&feature| beyond.contains(feature));
        // Only the wording depends on the list being complete.
        (beyond != Self::NONE).then(|| named.map_or(UNNAMED_OBSTACLE, Feature::as_obstacle))
    }
}

impl Model {
    /// No pattern here has `..` or a catch-all arm. A new field or variant therefore does not
    /// compile until it is given a feature, or is listed as one that every engine handles.
    pub fn features(&self) -> Features {
        let Self {
            nodes,
            failures,
            timing,
            max_requests,
            measures: _,
            rumor_bits: _,
            pieces,
            seed: _,
        } = self;
        let Timing {
            in_rounds,
            link_delay: LinkDelay::Drawn(_) | LinkDelay::Matrix(_) | LinkDelay::Racks(_),
            jitter: _,
            speed: _,
            processing: _,
            detector,
            retries,
            bandwidth,
            loss: _,
            contention: None | Some(Contention::LogP(_) | Contention::Shared(_)),
            partition: _,
        } = timing;
        let of_failures = failures.parts.iter().map(|part| {
            Features::of(match part.fate {
                Fate::Initial => &[],
                Fate::Midrun { .. } => &[Feature::MidrunCrashes],
                Fate::Late { .. } => &[Feature::Late],
                Fate::Restart { .. } => &[Feature::MidrunCrashes, Feature::Late, Feature::Restarts],
                Fate::Asleep(_) => &[Feature::Sleep],
            })
        });
        let of_detector = match detector {
            Detector::RoundTrip | Detector::After(_) => Features::NONE,
            Detector::Timeout(_) => Features::of(&[Feature::Timeout]),
        };
        of_failures
            .fold(of_detector, Features::union)
            .with(Feature::Retries, *retries > 0)
            .with(Feature::Loss, timing.is_lossy())
            .with(Feature::Contention, timing.log_p().is_some())
            .with(Feature::Flows, timing.sharing().is_some())
            .with(Feature::Pieces, pieces.are_several())
            .with(Feature::FewRequests, *max_requests < u64::from(*nodes) - 1)
            .with(Feature::Bandwidth, bandwidth.is_some())
            .with(Feature::Rounds, *in_rounds)
            .with(Feature::Traffic, self.counts_traffic())
    }
}
