//! A rumor in pieces.
//!
//! Each piece is spread by its own *instance* of the protocol. In a trial on n hosts, node v of
//! piece p has the id p · n + v. So all that is kept or drawn by id is apart for each piece, and the
//! first piece has the ids and draws of a whole rumor. What belongs to a host goes by [`host_of`].

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pieces {
    pub count: u32,
    /// So many of them inform a node.
    pub needed: u32,
}

impl Pieces {
    pub const WHOLE: Self = Self { count: 1, needed: 1 };
    pub const MAX: u32 = 1 << 16;

    pub fn are_several(self) -> bool {
        self.count > 1
    }
}

#[inline(always)]
pub(crate) fn host_of(id: u32, hosts: u32) -> u32 {
    if id < hosts { id } else { id % hosts }
}
