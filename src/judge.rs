//! What each property means. Trials and the search gather the facts, and both are judged here.

use crate::bits::ceil_log2;
use crate::protocol::{Properties, Property};

/// Lemma 2.2's f + ⌈log(n − f)⌉.
pub(crate) fn round_bound(nodes: u32, crashed: u32) -> u32 {
    crashed + ceil_log2((nodes - crashed).into())
}

/// What has happened in a run so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facts {
    pub nodes: u32,
    pub crashed: u32,
    pub in_rounds: bool,
    pub requests: u64,
    /// Some node was called twice.
    pub called_twice: bool,
    /// Some node informed two others in one round.
    pub crowded_round: bool,
    /// The last round that a call has taken.
    pub last_round: f64,
}

/// What is known only once a run is over.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub all_informed: bool,
    /// It ended by itself, and was not stopped.
    pub is_silent: bool,
}

/// The properties that the facts violate. Before the `end`, only those that nothing can mend.
pub(crate) fn violated(facts: Facts, end: Option<End>) -> Properties {
    let least_requests = u64::from(facts.nodes) - 1;
    let is_violated = |property: &Property| match property {
        Property::AllInformed => end.is_some_and(|end| !end.all_informed),
        Property::Terminates => end.is_some_and(|end| !end.is_silent),
        Property::MinimalRequests if end.is_some() => facts.requests != least_requests,
        Property::MinimalRequests => facts.requests > least_requests,
        Property::CalledOnce => facts.called_twice,
        Property::Whispering => facts.crowded_round,
        Property::RoundBound => facts.last_round > round_bound(facts.nodes, facts.crashed).into(),
    };
    Properties::judged(facts.in_rounds)
        .iter()
        .filter(is_violated)
        .fold(Properties::NONE, |set, property| set | Properties::of(&[property]))
}
