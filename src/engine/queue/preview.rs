//! How the queue lets its user fetch what coming events will need.

/// Gets ready for events before they are popped. It is shown most of them, and many at a time: a
/// single prefetch can hold the processor up while it looks for the page, but many do so together.
pub(in crate::engine) trait Preview<E>: Copy {
    fn is_needed(self) -> bool;
    fn early(self, event: &E);
    /// It may read what `early` has asked for.
    fn late(self, _event: &E) {}

    /// Takes events with their times.
    #[inline(always)]
    fn all<'a>(self, events: impl Iterator<Item = &'a (u64, E)> + Clone)
    where
        E: 'a,
    {
        if self.is_needed() {
            events.clone().for_each(|(_, event)| self.early(event));
            events.for_each(|(_, event)| self.late(event));
        }
    }
}
