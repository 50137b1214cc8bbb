//! How much memory this process may still take.

use crate::problem::{Problem, Result};
use std::fs::read_to_string;
use std::path::Path;

const MEGABYTE: u64 = 1 << 20;
/// For the program itself, its buffers and its charts.
const RESERVE: u64 = 24 * MEGABYTE;

#[derive(Clone, Copy)]
pub(crate) struct Memory {
    free: u64,
    /// What a further thread costs before it does anything.
    per_thread: u64,
}

impl Memory {
    /// The least of what the machine has free and what control groups and `ulimit` leave.
    pub fn measure() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
        let address_space = ulimit_left("Max address space", "VmSize:");
        let data = ulimit_left("Max data size", "VmData:");
        let free = [machine, cgroup_left(), address_space, data]
            .into_iter()
            .flatten()
            .min()
            .unwrap_or(u64::MAX);
        // The allocator reserves 64 MB of addresses for each thread, including the two that only
        // wait.
        let per_thread = if address_space.is_some() { 68 } else { 4 } * MEGABYTE;
        Self { free: free.saturating_sub(RESERVE + (2 * per_thread).min(free / 4)), per_thread }
    }

    #[cfg(test)]
    pub fn of(free: u64) -> Self {
        Self { free, per_thread: 0 }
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
            .ok_or_else(|| {
                Problem::new(format!(
                    "{what} needs about {} of memory, and {} is available",
                    size(bytes(1)),
                    size(self.free)
                ))
            })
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

fn ulimit_left(limit: &str, usage: &str) -> Option<u64> {
    let limit = number_after(limit, &read_to_string("/proc/self/limits").ok()?)?;
    Some(
        limit.saturating_sub(
            1024 * number_after(usage, &read_to_string("/proc/self/status").ok()?)?,
        ),
    )
}

fn cgroup_left() -> Option<u64> {
    cgroup_left_in(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").ok()?)
}

/// The tightest limit on the way from the process's group to the root, in either version of control
/// groups.
fn cgroup_left_in(root: &Path, memberships: &str) -> Option<u64> {
    let left = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
        // File caches count as usage too but give way, so only anonymous memory is taken off.
        let (root, limit, usage) = match controllers {
            "" => (root.to_owned(), "memory.max", "anon "),
            "memory" => (root.join("memory"), "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let left_in = |group: &Path| {
            let read = |name, field| {
                number_after(field, &read_to_string(root.join(group).join(name)).ok()?)
            };
            Some(read(limit, "")?.saturating_sub(read("memory.stat", usage).unwrap_or(0)))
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
            ("job/memory.stat", "anon_thp 7\nanon 300\nfile 600\n"),
            ("memory.max", "5000\n"),
            ("memory/old/memory.limit_in_bytes", "400\n"),
        ];
        for (name, contents) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        assert_eq!(cgroup_left_in(root.path(), "0::/job/step\n"), Some(700));
        assert_eq!(cgroup_left_in(root.path(), "3:cpu:/job\n2:memory:/old\n"), Some(400));
        assert_eq!(cgroup_left_in(root.path(), "3:cpu:/job\n"), None);
    }
}
