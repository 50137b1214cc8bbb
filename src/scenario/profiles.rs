//! What is known of each built-in protocol by its name alone, and how `sim protocols` explains it.

/// A family of protocols, in the order in which they are listed.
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

pub(crate) struct Profile {
    pub name: &'static str,
    pub group: Group,
    /// Whether its completion time includes waiting for the outcomes of calls. It does not for
    /// those that only tell, or never stop.
    pub awaits_outcomes: bool,
    pub uses_timers: bool,
    pub explanation: &'static str,
    pub parameters: &'static [Parameter],
}

pub(crate) struct Parameter {
    pub name: &'static str,
    /// As a scenario would write it, unless it depends on something else.
    pub default: &'static str,
    pub meaning: &'static str,
}

impl Profile {
    pub fn of(name: &str) -> Option<&'static Self> {
        PROFILES.iter().find(|profile| profile.name == name)
    }

    const fn new(name: &'static str, group: Group, explanation: &'static str) -> Self {
        Self {
            name,
            group,
            awaits_outcomes: true,
            uses_timers: false,
            explanation,
            parameters: &[],
        }
    }

    const fn with(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    const fn without_outcomes(self) -> Self {
        Self { awaits_outcomes: false, ..self }
    }

    const fn with_timers(self) -> Self {
        Self { uses_timers: true, ..self }
    }
}

const fn parameter(name: &'static str, default: &'static str, meaning: &'static str) -> Parameter {
    Parameter { name, default, meaning }
}

const WHOM_TO_CALL: Parameter =
    parameter("overlay", "Complete", "The graph whose neighbours a node picks from.");
const LIVE: Parameter =
    parameter("live", "0.5", "The share of the nodes that it assumes to be live.");
const ROUND: Parameter =
    parameter("round", "2", "How long a round lasts on a node's own timer, in Async.");

static PROFILES: [Profile; 22] = [
    Profile::new(
        "Gp",
        Group::Gp,
        "The source starts with a to-do list of all other nodes, in the order of their ids. A \
         node calls the first node of its list. If that one answers, it gets the rumor and \
         every second entry of the rest, and both go on. If the call fails, the caller keeps \
         the whole rest. It needs no clock, but it is slow if the first nodes are the crashed \
         ones.",
    ),
    Profile::new(
        "GpUniform",
        Group::Gp,
        "The source shuffles its list and then runs Gp. It is equally fast \
         whichever nodes crash, but each request must say which nodes it hands over.",
    )
    .with(&[parameter(
        "encoding",
        "List",
        "How a request names those nodes. Incidence takes a bit for each node where that is \
             shorter than the list.",
    )]),
    Profile::new(
        "GpStored",
        Group::Gp,
        "All nodes hold the same random permutations before the run. The source picks one and \
         runs Gp along it, so a request needs only a few numbers.",
    )
    .with(&[parameter(
        "permutations",
        "the number of nodes",
        "How many are stored. An adversary can spoil a large share of a few.",
    )]),
    Profile::new(
        "GpKwise",
        Group::Gp,
        "The source draws a key that stands for an order of the nodes, of which any k entries \
         look random, and runs Gp along it. Each request carries the key, and nothing is stored \
         beforehand.",
    )
    .with(&[
        parameter(
            "max_crashed",
            "no bound",
            "A bound on the share of nodes that crash, which shortens the key.",
        ),
        parameter(
            "family",
            "NaorReingold",
            "How a key becomes an order. SwapOrNot has a longer key, and meets the conditions \
             of the paper's theorem.",
        ),
        parameter(
            "feistel_rounds",
            "6",
            "The rounds of NaorReingold. With two, long runs are too frequent.",
        ),
    ]),
    Profile::new(
        "GpKeyed",
        Group::Gp,
        "The source draws a short key that scrambles the ids, and runs Gp along that order. It \
         is not from the paper, and nothing is proved of its time.",
    )
    .with(&[parameter("key_bits", "twice the bits of an id", "The length of the key.")]),
    Profile::new(
        "GpLayered",
        Group::Relatives,
        "The nodes are dealt into small random groups, each of which is nearly sure to have a \
         live member. Gp runs over the groups and then within each. Requests are short, and \
         nothing is stored beforehand.",
    )
    .with(&[
        parameter(
            "max_crashed",
            "0.5",
            "A bound on the share of nodes that crash, which sets the size of the groups.",
        ),
        parameter(
            "offsets",
            "Independent",
            "How the groups are drawn. Walk needs fewer bits in theory, and more at any size \
             that can be simulated.",
        ),
    ]),
    Profile::new(
        "Wakeup",
        Group::Relatives,
        "It runs Gp, but repeats a failed call until the callee answers. That reaches nodes \
         that sleep or come up late. It calls a crashed node for ever.",
    ),
    Profile::new(
        "GpRepair",
        Group::Relatives,
        "It runs Gp, and a node reports to its caller when all of its list has been served. If \
         it crashes before that, the caller takes the list back, so crashes in mid-run lose \
         nobody.",
    ),
    Profile::new(
        "GpWide",
        Group::Relatives,
        "A node splits its list round-robin into several sublists, and calls the first node \
         of each at once. That takes fewer hops than Gp, with as few requests.",
    )
    .with(&[
        parameter("width", "4", "The number of sublists."),
        parameter(
            "rescue",
            "the width",
            "The number of sublists into which the rest of one is split if its first node has \
             failed.",
        ),
    ]),
    Profile::new(
        "Xor",
        Group::Relatives,
        "The nodes are the corners of a hypercube. A node tells from its caller's id which \
         dimensions are left, and calls along each. It needs no clock, but a crashed node cuts \
         off all nodes behind it.",
    ),
    Profile::new(
        "XorClocked",
        Group::Relatives,
        "It makes the calls of Xor, but each only when the node's own timer says that its round \
         has come. It loses nodes as soon as the timers differ.",
    )
    .with_timers()
    .with(&[ROUND]),
    Profile::new(
        "Push",
        Group::Gossip,
        "Each node that has the rumor calls one random node after another and passes it on. It \
         never stops by itself, so the simulator ends a trial when all live nodes are informed.",
    )
    .without_outcomes()
    .with(&[WHOM_TO_CALL]),
    Profile::new(
        "Pull",
        Group::Gossip,
        "From the start, nodes call one random node after another and ask for the rumor. It \
         never stops by itself, so the simulator ends a trial when all live nodes are informed.",
    )
    .without_outcomes()
    .with(&[WHOM_TO_CALL]),
    Profile::new(
        "PushPull",
        Group::Gossip,
        "From the start, all nodes call one random node after another, and whichever end has \
         the rumor gives it to the other. It never stops by itself, so the simulator ends a \
         trial when all live nodes are informed.",
    )
    .without_outcomes()
    .with(&[WHOM_TO_CALL]),
    Profile::new(
        "Mongering",
        Group::Gossip,
        "It pushes the rumor to random nodes, but a node loses interest after some useless \
         calls in a row. So it stops by itself, and usually misses some nodes.",
    )
    .with(&[
        parameter("k", "2", "After how many useless calls in a row a node stops."),
        WHOM_TO_CALL,
    ]),
    Profile::new(
        "Merging",
        Group::OpeningPhase,
        "All nodes start together and count rounds. The trees of neighbouring blocks of ids \
         merge until one holds many live nodes, which then share out all ids and call them. It \
         is a reconstruction, whose constants are not the original's.",
    )
    .with_timers()
    .with(&[LIVE, ROUND]),
    Profile::new(
        "Expander",
        Group::OpeningPhase,
        "All nodes start together and count rounds. Each block of ids elects a leader, and the \
         leaders form a tree over a stored graph. They then share out all ids and call them. It \
         is a reconstruction, whose constants are not the original's.",
    )
    .with_timers()
    .with(&[
        LIVE,
        ROUND,
        parameter(
            "degree",
            "large enough for the promises",
            "The degree of the graph. Giving it drops the promises.",
        ),
    ]),
    Profile::new(
        "SlurmTree",
        Group::Clusters,
        "A node cuts its list into consecutive blocks, and calls the first node of each at \
         once. If one of those fails, the caller calls all other nodes of that block itself.",
    )
    .with(&[parameter("width", "16", "The number of blocks.")]),
    Profile::new(
        "Tree",
        Group::Clusters,
        "Each node passes the rumor to its children in a fixed tree and waits for no reply, as \
         in MPI's broadcast. A crashed node cuts off its subtree, unless nodes go on to tell \
         the ids next to their own.",
    )
    .without_outcomes()
    .with(&[
        parameter("shape", "Binomial", "The tree. In Kary(4) a node has four children."),
        parameter(
            "correction",
            "None",
            "Whom a node tells after its children. Opportunistic(2) tells two ids on each side, \
             and Checked goes on until it has heard from each side.",
        ),
    ]),
    Profile::new(
        "Flood",
        Group::Clusters,
        "When a node first gets the rumor, it passes it to all its neighbours in a graph and \
         waits for no reply.",
    )
    .without_outcomes()
    .with(&[
        parameter("overlay", "Binomial", "The graph."),
        parameter("echo", "false", "Whether a node also tells the one that informed it."),
    ]),
    Profile::new(
        "Memberlist",
        Group::Clusters,
        "At each tick of its own timer, a node that has the rumor passes it to a few random \
         nodes, until it has sent its budget of copies. The defaults are those of Consul on a \
         LAN, in ms.",
    )
    .without_outcomes()
    .with_timers()
    .with(&[
        parameter("fanout", "3", "How many nodes it tells at a tick."),
        parameter("interval", "200", "The time between ticks."),
        parameter(
            "retransmit",
            "4",
            "The budget of copies for each decimal digit of the number of nodes.",
        ),
    ]),
    Profile::new(
        "GossipSub",
        Group::Clusters,
        "A node passes the rumor to its neighbours in a mesh. At its next few heartbeats it \
         offers the rumor to random others, who fetch it if they lack it. The defaults are \
         those of libp2p, in ms.",
    )
    .without_outcomes()
    .with_timers()
    .with(&[
        parameter("overlay", "Regular(6)", "The mesh."),
        parameter("lazy", "6", "How many nodes get an offer at a heartbeat."),
        parameter("heartbeat", "1000", "The time between heartbeats."),
        parameter("history", "3", "At how many heartbeats a node makes offers."),
    ]),
];
