//! What all pieces of a rumor share, although each piece sets its protocol up by itself.
//!
//! It is a pure function of its dice, so remembering it saves time and memory and changes no result.

use super::Dice;
use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, Weak};

/// The name of a thing, the numbers that it is built from, and where its dice stand.
type Recipe = (&'static str, [u64; 2], [u64; 2]);

thread_local! {
    /// One thread sets all pieces of a trial up, and they keep what is built alive.
    static BUILT: RefCell<Vec<(Recipe, Weak<dyn Any + Send + Sync>)>> = RefCell::default();
}

impl Dice {
    /// What `build` makes of the dice [for all pieces](Self::for_all_pieces). It must depend on
    /// nothing but those and the `parameters`.
    pub(crate) fn build_once<T: Any + Send + Sync>(
        &self,
        name: &'static str,
        parameters: [u64; 2],
        build: impl FnOnce(Self) -> T,
    ) -> Arc<T> {
        let dice = self.for_all_pieces();
        if dice.is_branching() {
            return Arc::new(build(dice));
        }
        let recipe = (name, parameters, dice.position());
        let known = BUILT.with_borrow_mut(|built| {
            built.retain(|(_, thing)| thing.strong_count() > 0);
            built.iter().find(|(other, _)| *other == recipe)?.1.upgrade()?.downcast().ok()
        });
        known.unwrap_or_else(|| {
            let thing = Arc::new(build(dice));
            BUILT.with_borrow_mut(|built| built.push((recipe, Arc::downgrade(&thing) as Weak<_>)));
            thing
        })
    }
}
