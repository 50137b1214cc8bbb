//! The instances of a protocol for all pieces of a rumor, as one program.
//!
//! Engines know a piece's nodes by [ids of their own](crate::model::Pieces), and its handlers by those
//! of their hosts. This is the one place that translates between the two.

use super::context::NodeContext;
use super::program::HandlerReply;
use super::values::Values;
use super::{Input, Program, Storage, ValueId};
use crate::protocol::NodeId;

/// Takes a program for each piece, in order.
pub(crate) fn program_of_pieces<'a>(
    mut programs: Vec<Box<dyn Program + 'a>>,
    hosts: u32,
) -> Box<dyn Program + 'a> {
    if programs.len() == 1 {
        return programs.remove(0);
    }
    Box::new(Piecewise { programs, hosts, contents: Values::new(Storage::Pooled, 0) })
}

struct Piecewise<'a> {
    programs: Vec<Box<dyn Program + 'a>>,
    hosts: u32,
    contents: Values<Owned>,
}

/// A content, as the program of its piece knows it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Owned {
    piece: u32,
    content: ValueId,
}

impl Program for Piecewise<'_> {
    fn run(
        &mut self,
        _: &mut ValueId,
        input: &Input,
        node: &mut NodeContext,
    ) -> Option<HandlerReply> {
        let Self { programs, hosts, contents } = self;
        let piece = node.id.0 / *hosts;
        let first = piece * *hosts;
        let input = input.renamed(|id| NodeId(id.0 - first), |it| contents.take(it).content);
        node.id = input.node();
        node.surroundings.piece = piece;
        let earlier = node.surroundings.actions.len();
        let reply = programs[piece as usize].run(&mut ValueId(node.id.0), &input, node);

        let mut own = |content| contents.put(Owned { piece, content });
        for action in &mut node.surroundings.actions[earlier..] {
            *action = action.renamed(|id| NodeId(id.0.saturating_add(first)), &mut own);
        }
        reply.map(|reply| HandlerReply { content: own(reply.content), ..reply })
    }

    fn copy(&mut self, content: ValueId) -> ValueId {
        let Owned { piece, content } = *self.contents.get(content);
        self.contents.put(Owned { piece, content: self.programs[piece as usize].copy(content) })
    }

    fn forget(&mut self, content: ValueId) {
        let Owned { piece, content } = self.contents.take(content);
        self.programs[piece as usize].forget(content);
    }

    fn appended_bits(&self, content: ValueId) -> u64 {
        let Owned { piece, content } = *self.contents.get(content);
        self.programs[piece as usize].appended_bits(content)
    }

    /// It names hosts.
    fn to_do_list(&self, state: ValueId, calls: &[(NodeId, ValueId)]) -> Option<Vec<NodeId>> {
        let own = |&(callee, content): &(NodeId, ValueId)| {
            (NodeId(callee.0 % self.hosts), self.contents.get(content).content)
        };
        let program = &self.programs[(state.0 / self.hosts) as usize];
        program.to_do_list(ValueId(state.0 % self.hosts), &Vec::from_iter(calls.iter().map(own)))
    }

    fn message_name(&self, content: ValueId) -> Option<String> {
        let Owned { piece, content } = *self.contents.get(content);
        self.programs[piece as usize].message_name(content)
    }

    fn window(&self) -> u32 {
        self.programs[0].window()
    }

    fn tick(&self) -> f64 {
        self.programs[0].tick()
    }

    fn allocates(&self) -> bool {
        self.programs[0].allocates()
    }

    /// It is asked often, so the first piece stands for all.
    fn bytes(&self) -> usize {
        self.programs.len() * self.programs[0].bytes() + self.contents.bytes()
    }

    fn prefetch(&self, _: ValueId, content: ValueId) {
        self.contents.prefetch(content);
    }
}
