//! What the simulator knows of a protocol before any trial.

use super::Protocol;
use serde::{Deserialize, Serialize};

/// How a protocol starts and ends, and how charts draw it. All of that may depend on its parameters.
///
/// ```
/// # use rumorsim::{Colour, Profile, Protocol};
/// fn profile<P: Protocol>(pulls: bool) -> Profile {
///     Profile::of::<P>().all_start(pulls).colour(Colour::Wine)
/// }
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Profile {
    pub(crate) all_start: bool,
    pub(crate) is_endless: bool,
    pub(crate) calls_once: bool,
    /// Whether it reaches each node once, but may tell or have several calls open.
    pub(crate) fans_out: bool,
    pub(crate) makes_calls: bool,
    /// Whether its nodes are known to tell. For other protocols the first tell shows it.
    pub(crate) tells: bool,
    /// Whether epochs and the typed queue are compiled for it.
    pub(crate) has_timed_shortcuts: bool,
    pub(crate) state_bytes: usize,
    /// About those of a request with its reply, or of a message.
    pub(crate) content_bytes: usize,
    pub(crate) look: Look,
    /// If not, a node's `speed` can matter only for its processing and overhead.
    pub(crate) may_use_timers: bool,
    /// Whether its completion time includes waiting for the outcomes of calls. It does not for
    /// those that only tell, or never stop. If that is not known, its trials must show it.
    pub(crate) awaits_outcomes: Option<bool>,
    pub(crate) analysed_as: Option<Analysed>,
    /// If it can send n² messages: when it does, and how to avoid that.
    pub(crate) quadratic: Option<&'static str>,
    /// The longest rumor that the real system can carry.
    pub(crate) most_rumor_bytes: Option<u64>,
    pub(crate) may_send_copies_at_once: bool,
    /// Whether its times for large rumors were compared with the real system's under `Shared`.
    pub(crate) is_validated_under_shared: bool,
    /// A parameter whose default is a time in milliseconds, and that default.
    pub(crate) default_in_ms: Option<(&'static str, f64)>,
}

/// The protocols for which the paper has bounds and exact laws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Analysed {
    Gp,
    /// `Gp` with the nodes renamed, wherever the family says that it is symmetric.
    RandomOrder,
    /// The same, with every renaming as likely as any other.
    UniformOrder,
    Wakeup,
}

impl Profile {
    /// As the constants of this protocol say.
    pub const fn of<P: Protocol>() -> Self {
        let [call, message] = [size_of::<(P::Request, P::Reply)>(), size_of::<P::Message>()];
        Self {
            all_start: P::ALL_START,
            is_endless: P::ENDLESS,
            calls_once: P::CALLS_ONCE,
            fans_out: P::FANS_OUT,
            makes_calls: true,
            tells: false,
            has_timed_shortcuts: P::ENDLESS || (P::CALLS_ONCE && P::TREE_IN_ORDER_OF_TIME),
            state_bytes: size_of::<P::State>(),
            content_bytes: if call > message { call } else { message },
            look: Look::OUTSIDE,
            may_use_timers: !P::CALLS_ONCE,
            awaits_outcomes: None,
            analysed_as: None,
            quadratic: None,
            most_rumor_bytes: None,
            // A guess: trees and pushing gossip call one node at a time, and pulls meet at a callee.
            may_send_copies_at_once: P::ALL_START || !(P::CALLS_ONCE || P::ENDLESS),
            is_validated_under_shared: false,
            default_in_ms: None,
        }
    }

    /// In place of [`Protocol::ALL_START`].
    pub const fn all_start(self, all_start: bool) -> Self {
        Self {
            all_start,
            has_timed_shortcuts: self.has_timed_shortcuts && all_start == self.all_start,
            ..self
        }
    }

    /// In place of [`Protocol::ENDLESS`].
    pub const fn endless(self, is_endless: bool) -> Self {
        Self {
            is_endless,
            has_timed_shortcuts: self.has_timed_shortcuts && is_endless == self.is_endless,
            ..self
        }
    }

    /// Whether its nodes ever [`call`](super::Context::call). If not, nobody waits for a lost
    /// message, and so `loss` and `partition` need no `Timeout`. The default is that they do.
    pub const fn makes_calls(self, makes_calls: bool) -> Self {
        Self { makes_calls, ..self }
    }

    /// Its colour in charts, unless an earlier protocol in the same chart has taken that.
    pub const fn colour(self, colour: Colour) -> Self {
        Self { look: Look { colour, ..self.look }, ..self }
    }

    /// For a protocol that comes with the simulator. Unless it says otherwise, it awaits the
    /// outcomes of its calls, has no timers, and sends one copy at a time.
    pub(crate) const fn built_in<P: Protocol>(colour: Colour, marker: u8) -> Self {
        let look = Look { colour, marker };
        Self {
            look,
            may_use_timers: false,
            awaits_outcomes: Some(true),
            may_send_copies_at_once: false,
            ..Self::of::<P>()
        }
    }

    pub(crate) const fn with_copies_at_once(self, may_send_copies_at_once: bool) -> Self {
        Self { may_send_copies_at_once, ..self }
    }

    pub(crate) const fn validated_under_shared(self) -> Self {
        Self { is_validated_under_shared: true, ..self }
    }

    pub(crate) const fn fans_out(self, fans_out: bool) -> Self {
        Self { fans_out, ..self }
    }

    pub(crate) const fn with_tells(self) -> Self {
        Self { tells: true, ..self }
    }

    pub(crate) const fn with_timers(self) -> Self {
        Self { may_use_timers: true, ..self }
    }

    pub(crate) const fn without_outcomes(self) -> Self {
        Self { awaits_outcomes: Some(false), ..self }
    }

    pub(crate) const fn quadratic(self, advice: Option<&'static str>) -> Self {
        Self { quadratic: advice, ..self }
    }

    pub(crate) const fn with_rumors_up_to(self, bytes: u64) -> Self {
        Self { most_rumor_bytes: Some(bytes), ..self }
    }

    pub(crate) const fn with_default_in_ms(self, parameter: &'static str, default: f64) -> Self {
        Self { default_in_ms: Some((parameter, default)), ..self }
    }

    pub(crate) const fn analysed_as(self, protocol: Analysed) -> Self {
        Self { analysed_as: Some(protocol), ..self }
    }
}

/// The colours of charts. They stay apart for readers who are colour-blind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Colour {
    Orange,
    Blue,
    Green,
    Pink,
    Amber,
    Sky,
    Indigo,
    Wine,
    Olive,
    Teal,
    Purple,
    Rose,
    Grey,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Look {
    pub colour: Colour,
    /// The number of a marker.
    pub marker: u8,
}

impl Look {
    /// No built-in protocol has this colour.
    pub const OUTSIDE: Self = Self { colour: Colour::Teal, marker: 3 };
}
