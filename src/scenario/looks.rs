//! The colour and marker that each protocol has, unless another in its chart has taken them.
//!
//! A look follows from a protocol's term alone, since a merge draws results without a catalog.

use super::term::Term;

#[derive(Clone, Copy)]
pub(crate) enum Colour {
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

#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub colour: Colour,
    /// The number of a marker, below 8.
    pub marker: usize,
}

impl Look {
    pub fn of(protocol: &Term) -> Self {
        use Colour::*;
        let encoding = protocol.field("encoding").map(Term::name);
        let (colour, marker) = match protocol.name() {
            "Gp" => (Orange, 0),
            "GpUniform" if encoding == Some("Incidence") => (Sky, 4),
            "GpUniform" => (Blue, 1),
            "GpStored" => (Amber, 2),
            "GpKwise" if protocol.field("max_crashed").is_some() => (Pink, 3),
            "GpKwise" => (Wine, 5),
            "GpKeyed" => (Green, 6),
            "GpLayered" => (Indigo, 7),
            "Wakeup" => (Indigo, 3),
            "GpRepair" => (Purple, 4),
            "Xor" => (Olive, 6),
            "XorClocked" => (Rose, 7),
            "Push" => (Green, 2),
            "Pull" => (Sky, 3),
            "PushPull" => (Indigo, 5),
            "Mongering" => (Rose, 6),
            "Merging" => (Grey, 7),
            "Expander" => (Olive, 4),
            "GpWide" => (Wine, 1),
            "SlurmTree" => (Amber, 3),
            "Tree" => (Green, 4),
            "Flood" => (Grey, 5),
            "Memberlist" => (Purple, 2),
            "GossipSub" => (Sky, 6),
            // No built-in one has this colour.
            _ => (Teal, 3),
        };
        Self { colour, marker }
    }
}
