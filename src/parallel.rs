//! Fork and join on scoped threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

/// Runs `work(0)` to `work(threads - 1)` side by side.
///
/// A share whose thread the system refuses runs on this one, so that a tight limit slows the work
/// but does not end it.
pub(crate) fn on_threads<T: Send>(threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    on_threads_after(threads, || (), work).1
}

fn on_threads_after<C, T: Send>(
    threads: usize,
    side_job: impl FnOnce() -> C,
    work: impl Fn(usize) -> T + Sync,
) -> (C, Vec<T>) {
    let slots: Vec<_> = (0..threads.max(1)).map(|_| Mutex::new(None)).collect();
    let mut side_job = Some(side_job);
    let mut side_result = None;
    fork_and_join(threads, &mut || side_result = side_job.take().map(|job| job()), &|index| {
        let result = work(index);
        *slots[index].lock().expect("a slot has one writer") = Some(result);
    });
    let results = slots.into_iter().filter_map(|slot| slot.into_inner().ok()?).collect();
    (side_result.expect("the side job has run"), results)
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
    mut tick: impl FnMut() + Send,
    work: impl FnOnce() -> T,
) -> T {
    thread::scope(|scope| {
        let (_until_dropped, done) = mpsc::channel::<()>();
        // The work matters more than the ticks, so it goes on even if there is no thread for them.
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            while done.recv_timeout(interval) == Err(mpsc::RecvTimeoutError::Timeout) {
                tick();
            }
        });
        work()
    })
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
    let next = AtomicUsize::new(0);
    let (side_job, shares) = on_threads_after(threads.min(jobs), side_job, |_| {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.take_while(|&job| job < jobs).map(|job| (job, work(job))).collect::<Vec<_>>()
    });
    let mut results: Vec<_> = shares.into_iter().flatten().collect();
    results.sort_unstable_by_key(|(job, _)| *job);
    (side_job, results.into_iter().map(|(_, result)| result).collect())
}
