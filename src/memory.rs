//! How much memory this process may still take.

use crate::problem::{Problem, Result};
use std::cell::Cell;
use std::fmt::Display;
use std::fs::read_to_string;
use std::path::Path;
use std::time::{Duration, Instant};

const MEGABYTE: u64 = 1 << 20;
/// For the program itself, its buffers and its charts.
const RESERVE: u64 = 24 * MEGABYTE;

/// The addresses that the allocator reserves for each thread but the first.
const ARENA: u64 = 64 * MEGABYTE;
/// A thread's stack, and what else it touches.
const THREAD: u64 = 4 * MEGABYTE;

/// What `require_now` keeps free, for all that is too small to ask for.
const SLACK: u64 = 4 * MEGABYTE;

/// Fails unless so many more bytes can be taken at this moment. Reading and drawing ask before each
/// step that grows with their input, since an allocation that fails aborts the process.
pub(crate) fn require_now(task: impl Display, bytes: u64) -> Result<()> {
    thread_local! {
        /// Finding the limits takes far longer than reading the gauge.
        static LATEST: Cell<Option<(Instant, Gauge)>> = const { Cell::new(None) };
    }
    let fresh = LATEST.get().filter(|(made, _)| made.elapsed() < Duration::from_secs(1));
    let (made, gauge) = fresh.unwrap_or_else(|| (Instant::now(), Memory::measure().gauge));
    LATEST.set(Some((made, gauge)));
    let (needed, left) = (bytes.saturating_add(SLACK), gauge.left());
    if needed <= left { Ok(()) } else { Err(shortage(task, needed, left)) }
}

fn shortage(task: impl Display, needed: u64, free: u64) -> Problem {
    let [needed, free] = [needed.max(MEGABYTE), free].map(size);
    Problem::new(format!("{task} needs about {needed} of memory, and {free} is available"))
}

#[derive(Clone, Copy)]
pub(crate) struct Memory {
    free: u64,
    /// What a further thread costs before it does anything.
    per_thread: u64,
    /// Whether there is room for a thread that only shows progress. A tight `ulimit -v` leaves
    /// none.
    pub can_tick: bool,
    pub gauge: Gauge,
}

/// Tells quickly how much is left. It is blind on systems other than Linux.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gauge {
    /// What `ulimit -v` and `ulimit -d` allow.
    address_space: Option<u64>,
    data: Option<u64>,
    /// What was resident, and what the machine and the control groups had free besides.
    resident: Option<u64>,
}

impl Gauge {
    pub fn left(self) -> u64 {
        let status = ProcessStatus::now();
        let limits =
            [(self.address_space, "VmSize:"), (self.data, "VmData:"), (self.resident, "VmRSS:")];
        let left =
            |(limit, used): (Option<u64>, &str)| Some(limit?.saturating_sub(status.bytes(used)?));
        limits.into_iter().filter_map(left).min().unwrap_or(u64::MAX)
    }
}

/// What Linux says of this process.
struct ProcessStatus(String);

impl ProcessStatus {
    fn now() -> Self {
        Self(read_to_string("/proc/self/status").unwrap_or_default())
    }

    fn bytes(&self, name: &str) -> Option<u64> {
        number_after(name, &self.0).map(|kilobytes| 1024 * kilobytes)
    }

    /// The addresses in use once every thread has its arena. `VmSize` would depend on whether a
    /// thread that was just started has got that far, and equal commands would end differently.
    fn settled_address_space(&self, limit: u64) -> u64 {
        let parts = ["VmData:", "VmStk:", "VmExe:", "VmLib:"].map(|name| self.bytes(name));
        let mapped = parts.into_iter().flatten().sum::<u64>().next_multiple_of(4 * MEGABYTE);
        // The allocator maps twice an arena's size to align one, and does without if it cannot.
        if limit < mapped + 2 * ARENA {
            return self.bytes("VmSize:").unwrap_or(mapped);
        }
        mapped + ARENA * number_after("Threads:", &self.0).map_or(0, |threads| threads - 1)
    }
}

impl Memory {
    /// The least of what the machine has free and what control groups and `ulimit` leave.
    pub fn measure() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
        let physical = machine.into_iter().chain(cgroup_left()).min();
        let status = ProcessStatus::now();
        let limits = read_to_string("/proc/self/limits").unwrap_or_default();
        let gauge = Gauge {
            address_space: number_after("Max address space", &limits),
            data: number_after("Max data size", &limits),
            resident: physical.zip(status.bytes("VmRSS:")).map(|(free, used)| free + used),
        };
        let data = status.bytes("VmData:").unwrap_or(0);
        let left = [
            physical,
            gauge
                .address_space
                .map(|limit| limit.saturating_sub(status.settled_address_space(limit))),
            gauge.data.map(|limit| limit.saturating_sub(data)),
        ];
        let free = left.into_iter().flatten().min().unwrap_or(u64::MAX);
        let per_thread = THREAD + if gauge.address_space.is_some() { ARENA } else { 0 };
        let for_ticking = per_thread.min(free / 4);
        let can_tick = for_ticking == per_thread;
        Self { free: free.saturating_sub(RESERVE + for_ticking), per_thread, can_tick, gauge }
    }

    #[cfg(test)]
    pub fn of(free: u64) -> Self {
        Self { free, per_thread: 0, can_tick: true, gauge: Gauge::default() }
    }

    /// Fails unless so many bytes are free for this task.
    pub fn require(self, task: &str, bytes: u64) -> Result<()> {
        self.threads_for(task, 1, |_| bytes).map(drop)
    }

    /// The most of the `wanted` threads that can have so many bytes each, but at least one.
    pub fn most_threads(self, wanted: usize, bytes: u64) -> usize {
        self.threads_for("", wanted, |threads| threads as u64 * bytes).unwrap_or(1)
    }

    /// The most of the `wanted` threads that leave so many bytes, but at least one. Unlike a plan it
    /// goes by what is in use now, which includes the arenas of threads that have ended.
    pub fn threads_leaving(self, bytes: u64, wanted: usize) -> usize {
        let spare = self.gauge.left().saturating_sub(bytes.saturating_add(RESERVE));
        (1 + spare / self.per_thread).min(wanted as u64) as usize
    }

    /// The most threads for trials that may well outgrow their estimate. Under `ulimit` the arena
    /// of a thread stays counted after its end, and is lost to a trial that must be tried again
    /// alone.
    pub fn threads_for_storms(self) -> usize {
        let is_limited = self.gauge.address_space.or(self.gauge.data).is_some();
        if is_limited { 1 + (self.free / 4 / ARENA) as usize } else { usize::MAX }
    }

    /// What is free, for a message.
    pub fn in_all(self) -> String {
        size(self.free)
    }

    /// What so many threads take if each works with `bytes`.
    pub fn for_threads(self, threads: usize, bytes: u64) -> u64 {
        bytes.saturating_add(self.per_thread).saturating_mul(threads as u64)
    }

    /// The most threads, up to `wanted`, whose `bytes` fit. If not even one does, the error gives
    /// the estimate.
    pub fn threads_for(
        self,
        what: &str,
        wanted: usize,
        bytes: impl Fn(usize) -> u64,
    ) -> Result<usize> {
        (1..=wanted)
            .rev()
            .find(|&threads| {
                bytes(threads).saturating_add((threads as u64 - 1) * self.per_thread) <= self.free
            })
            .ok_or_else(|| shortage(what, bytes(1), self.free))
    }

    /// What each of so many threads may use.
    pub fn share(self, threads: usize) -> u64 {
        self.free.saturating_sub((threads as u64 - 1) * self.per_thread) / threads as u64
    }
}

fn size(bytes: u64) -> String {
    match bytes as f64 / MEGABYTE as f64 {
        megabytes @ ..1024.0 => format!("{megabytes:.0} MB"),
        megabytes => format!("{:.1} GB", megabytes / 1024.0),
    }
}

/// The number after a line's `name`. A word such as "unlimited" gives `None`.
fn number_after(name: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

fn cgroup_left() -> Option<u64> {
    cgroup_left_in(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").ok()?)
}

/// The tightest limit on the way from the process's group to the root, in either version of control
/// groups.
fn cgroup_left_in(root: &Path, memberships: &str) -> Option<u64> {
    let left = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
        // File caches count as usage too but give way, so only anonymous and shared memory are
        // taken off. The latter is listed among the caches, and includes files in a tmpfs.
        // Above `memory.high` a process is not killed, but slowed to a crawl.
        let (root, limits, usage): (_, &[_], _) = match controllers {
            "" => (root.to_owned(), &["memory.max", "memory.high"], ["anon ", "shmem "]),
            "memory" => {
                (root.join("memory"), &["memory.limit_in_bytes"], ["total_rss ", "total_shmem "])
            }
            _ => return None,
        };
        let left_in = |group: &Path| {
            let read = |name, field| {
                number_after(field, &read_to_string(root.join(group).join(name)).ok()?)
            };
            let limit = limits.iter().filter_map(|&name| read(name, "")).min()?;
            let used = usage.into_iter().filter_map(|field| read("memory.stat", field)).sum();
            Some(limit.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left_in).min()
    };
    memberships.lines().filter_map(left).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_control_group_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon_thp 7\nanon 200\nfile 600\nshmem_thp 9\nshmem 100\n"),
            ("memory.max", "5000\n"),
            ("job/memory.high", "max\n"),
            ("throttled/memory.max", "max\n"),
            ("throttled/memory.high", "900\n"),
            ("memory/old/memory.limit_in_bytes", "400\n"),
            ("memory/old/memory.stat", "shmem 1\ntotal_cache 90\ntotal_rss 20\ntotal_shmem 30\n"),
        ];
        for (name, contents) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        assert_eq!(cgroup_left_in(root.path(), "0::/job/step\n"), Some(700));
        assert_eq!(cgroup_left_in(root.path(), "3:cpu:/job\n2:memory:/old\n"), Some(350));
        assert_eq!(cgroup_left_in(root.path(), "0::/throttled\n"), Some(900));
        assert_eq!(cgroup_left_in(root.path(), "3:cpu:/job\n"), None);
    }
}
