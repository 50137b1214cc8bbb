//! `Wakeup`: as `Gp`, but a failed call is repeated (paper, section 3.1).

use super::plain::ById;
use super::{List, Splitting};
use crate::protocol::{
    Analysed, Colour, Context, Family, Faults, NodeId, Outcome, Parameters, Profile, Properties,
    Property, Protocol, Setting,
};
use crate::random::Dice;

pub(crate) struct Wakeup;

impl Family for Wakeup {
    type Protocol = Insisting;

    const NAME: &str = "Wakeup";
    const ABOUT: &str = "as Gp, but repeats a failed call until it succeeds";
    const EXPLANATION: &str = "It runs Gp, but repeats a failed call until the callee answers. That reaches nodes that \
         sleep or come up late. It calls a crashed node for ever.";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Indigo, 3).analysed_as(Analysed::Wakeup)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::ALL.only_if(setting.faultless())
            | Properties::of(&[Property::AllInformed]).only_if(
                matches!(setting.faults, Faults::Asleep | Faults::Late) && setting.reachable,
            )
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Insisting {
        move |_| Insisting(Splitting::by_id(nodes))
    }
}

pub(crate) struct Insisting(Splitting<ById>);

impl Protocol for Insisting {
    type State = ();
    type Request = List<()>;
    type Reply = ();
    type Message = ();

    fn on_start(&self, _: &mut (), node: &mut impl Context<Self>) {
        self.0.call_first(List::whole(), node);
    }

    fn on_request(&self, _: &mut (), _: NodeId, list: &List<()>, node: &mut impl Context<Self>) {
        self.0.call_first(list.handed(), node);
    }

    fn on_outcome(
        &self,
        _: &mut (),
        _: NodeId,
        list: &List<()>,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        self.0.call_first(if outcome == Outcome::Failed { *list } else { list.kept() }, node);
    }

    fn appended_bits(&self, list: &List<()>) -> u64 {
        self.0.appended_bits(list)
    }

    fn to_do_list(&self, _: &(), calls: &[(NodeId, List<()>)]) -> Option<Vec<NodeId>> {
        self.0.to_do_list(&(), calls)
    }
}
