//! What the simulator knows about a node. Protocols cannot write it, so the judge can trust it.

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Status {
    /// Calls, messages and staggered timers so far.
    pub serial: u32,
    /// The flags below, and above them the number of dice handed out.
    packed: u32,
}

impl Status {
    const INFORMED: u32 = 1;
    const INFORMED_THIS_ROUND: u32 = 2;
    const GAVE_THIS_ROUND: u32 = 4;
    const CALLING: u32 = 8;
    const HAS_DEFERRED: u32 = 16;
    const ONE_DICE: u32 = 32;

    pub const SOURCE: Self = Self { serial: 0, packed: Self::INFORMED };

    #[inline]
    fn has(self, flag: u32) -> bool {
        self.packed & flag != 0
    }

    #[inline]
    fn set(&mut self, flag: u32, is_on: bool) {
        self.packed = if is_on { self.packed | flag } else { self.packed & !flag };
    }

    #[inline]
    pub fn has_rumor(self) -> bool {
        self.has(Self::INFORMED)
    }

    /// Whether it has the rumor and, in `Rounds`, had it before this round.
    #[inline]
    pub fn knew_rumor(self) -> bool {
        self.packed & (Self::INFORMED | Self::INFORMED_THIS_ROUND) == Self::INFORMED
    }

    /// Whether a request can find it asleep.
    pub fn may_sleep(self) -> bool {
        !self.knew_rumor()
    }

    #[inline]
    pub fn learn_rumor(&mut self, in_rounds: bool) {
        if !self.has_rumor() {
            self.set(Self::INFORMED, true);
            self.set(Self::INFORMED_THIS_ROUND, in_rounds);
        }
    }

    /// Notes that this node informed another. Returns whether it already had in this round.
    ///
    /// A new node takes the rumor once and cannot pass it on in the same round. So only a node that
    /// gives twice can keep the informing calls from being a matching.
    #[inline]
    pub fn give(&mut self) -> bool {
        let again = self.has(Self::GAVE_THIS_ROUND);
        self.set(Self::GAVE_THIS_ROUND, true);
        again
    }

    #[inline]
    pub fn end_round(&mut self) {
        self.set(Self::INFORMED_THIS_ROUND | Self::GAVE_THIS_ROUND, false);
    }

    #[inline]
    pub fn is_calling(self) -> bool {
        self.has(Self::CALLING)
    }

    #[inline]
    pub fn set_calling(&mut self, is_calling: bool) {
        self.set(Self::CALLING, is_calling);
    }

    /// Whether it may have calls that wait their turn.
    #[inline]
    pub(super) fn has_deferred(self) -> bool {
        self.has(Self::HAS_DEFERRED)
    }

    #[inline]
    pub(super) fn set_deferred(&mut self, has_deferred: bool) {
        self.set(Self::HAS_DEFERRED, has_deferred);
    }

    #[inline]
    pub fn next_serial(&mut self) -> u32 {
        self.serial = self.serial.wrapping_add(1);
        self.serial
    }

    /// What is left of it after a crash: the counts that keep a node from repeating its draws.
    pub fn restart(&mut self) {
        self.set(Self::ONE_DICE - 1, false);
    }

    /// For the search, whose dice do not depend on how many came before if it tries all outcomes.
    pub fn forget_dice(&mut self) {
        self.packed %= Self::ONE_DICE;
    }

    /// Counts one more dice handed out, and returns its number.
    #[inline]
    pub fn next_dice(&mut self) -> u32 {
        self.packed = self.packed.wrapping_add(Self::ONE_DICE);
        self.packed / Self::ONE_DICE
    }
}
