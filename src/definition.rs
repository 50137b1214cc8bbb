//! A protocol as a simulator knows it: its name, its text, and how it reads its parameters.

use crate::engine::{AnyFamily, DynFamily, Typed};
use crate::protocol::{Family, Parameters};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// A family that is made at run time, for [`Simulator::with_definition`](crate::Simulator::with_definition).
#[derive(Clone)]
pub struct Definition {
    pub(crate) name: String,
    pub(crate) about: String,
    pub(crate) explanation: String,
    pub(crate) group: Group,
    read: Arc<ReadFamily>,
}

type ReadFamily = dyn Fn(&mut dyn Parameters) -> AnyFamily + Send + Sync;

// `read` must be a pure function, so a panic leaves nothing half done in it.
impl UnwindSafe for Definition {}
impl RefUnwindSafe for Definition {}

impl Definition {
    /// The three stand for [`Family::NAME`], [`Family::ABOUT`] and [`Family::read`].
    pub fn new<F: DynFamily>(
        name: impl Into<String>,
        about: impl Into<String>,
        read: impl Fn(&mut dyn Parameters) -> F + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            about: about.into(),
            explanation: String::new(),
            group: Group::Own,
            read: Arc::new(move |parameters| AnyFamily::new(Arc::new(read(parameters)))),
        }
    }

    /// It stands for [`Family::EXPLANATION`].
    #[must_use]
    pub fn explanation(self, explanation: impl Into<String>) -> Self {
        Self { explanation: explanation.into(), ..self }
    }

    pub(crate) fn of<F: Family>(group: Group) -> Self {
        let definition = Self::new(F::NAME, F::ABOUT, |parameters| Typed(F::read(parameters)));
        Self { group, ..definition.explanation(F::EXPLANATION) }
    }

    pub(crate) fn read(&self, parameters: &mut dyn Parameters) -> AnyFamily {
        (self.read)(parameters)
    }
}

/// The headings of `sim protocols`, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    Gp,
    Relatives,
    Gossip,
    Clusters,
    OpeningPhase,
    Own,
}

impl Group {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Gp => "GP, after Gasieniec and Pelc: each node is called once",
            Self::Relatives => "Relatives of GP",
            Self::Gossip => "Gossip: nodes call at random",
            Self::Clusters => "What clusters run today",
            Self::OpeningPhase => "Protocols with an opening phase, which need a global clock",
            Self::Own => "This program's own",
        }
    }
}
