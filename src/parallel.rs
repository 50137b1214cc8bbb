//! Fork and join on scoped threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, mpsc};
use std::sync::{MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// Runs `work(0)` to `work(threads - 1)` side by side.
///
/// A share whose thread the system refuses runs on this one, so that a tight limit slows the work
/// but does not end it.
pub(crate) fn on_threads<T: Send>(threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let slots = Slots::new(threads.max(1));
    fork_and_join(threads, &mut || (), &|index| slots.fill(index, work(index)));
    slots.into_results()
}

/// A place for the result of each share or job.
struct Slots<T>(Vec<Mutex<Option<T>>>);

impl<T> Slots<T> {
    fn new(count: usize) -> Self {
        Self((0..count).map(|_| Mutex::new(None)).collect())
    }

    fn fill(&self, index: usize, result: T) {
        *self.0[index].lock().expect("a slot has one writer") = Some(result);
    }

    fn into_results(self) -> Vec<T> {
        self.0.into_iter().filter_map(|slot| slot.into_inner().ok()?).collect()
    }
}

/// It takes trait objects, so that the code for threads is compiled once and not for each caller.
fn fork_and_join(threads: usize, side_job: &mut dyn FnMut(), work: &(dyn Fn(usize) + Sync)) {
    thread::scope(|scope| {
        let spawn = |index| thread::Builder::new().spawn_scoped(scope, move || work(index));
        let others: Vec<_> = (1..threads).map(|index| (index, spawn(index))).collect();
        side_job();
        work(0);
        for (index, spawned) in others {
            match spawned {
                Ok(thread) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => work(index),
            }
        }
    });
}

/// Runs `work`, and meanwhile `tick` at every `interval`.
pub(crate) fn while_ticking<T>(
    interval: Duration,
    tick: &(dyn Fn() + Sync),
    work: impl FnOnce() -> T,
) -> T {
    run_through(|work| tick_during(interval, tick, work), work)
}

/// Compiled once, as `fork_and_join` is.
fn tick_during(interval: Duration, tick: &(dyn Fn() + Sync), work: &mut dyn FnMut()) {
    thread::scope(|scope| {
        let (_until_dropped, done) = mpsc::channel::<()>();
        // The work matters more than the ticks, so it goes on even if there is no thread for them.
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            while done.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout) {
                tick();
            }
        });
        work();
    });
}

/// The results of `work(0)` to `work(jobs - 1)`, in order, computed on up to `threads` threads.
pub(crate) fn map<T: Send>(
    threads: usize,
    jobs: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    map_after(threads, || (), jobs, work).1
}

/// As `map`, but this thread does a `side_job` before it joins the others.
pub(crate) fn map_after<C, T: Send>(
    threads: usize,
    side_job: impl FnOnce() -> C,
    jobs: usize,
    work: impl Fn(usize) -> T + Sync,
) -> (C, Vec<T>) {
    let (next, slots) = (AtomicUsize::new(0), Slots::new(jobs));
    let take_jobs = |_| {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.take_while(|&job| job < jobs).for_each(|job| slots.fill(job, work(job)));
    };
    let runner =
        |side_job: &mut dyn FnMut()| fork_and_join(threads.min(jobs), side_job, &take_jobs);
    (run_through(runner, side_job), slots.into_results())
}

/// Has `runner` run `work`, which it takes as a trait object so that it is compiled only once.
pub(crate) fn run_through<T>(runner: impl FnOnce(&mut dyn FnMut()), work: impl FnOnce() -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    runner(&mut || result = work.take().map(|work| work()));
    result.expect("the work has run")
}

/// For what stays sound if a thread panics while it holds the lock.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
