//! How much memory the machine and its limits allow. An unknown limit is `u64::MAX`.

use std::fs::read_to_string;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, System};

/// The bytes that can still be had without swapping, and without passing a control group's limit.
pub(super) fn available() -> u64 {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    free.min(room_in_groups(&groups, Path::new("/sys/fs/cgroup")))
}

/// The least memory that is left in any of the process's control groups or their ancestors. `sysinfo` looks only at
/// the root group, and so misses the limit of a service or a batch job.
fn room_in_groups(groups: &str, mount: &Path) -> u64 {
    let room = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        // A line with no controllers is for cgroup v2, and one with `memory` is for v1. `memory.high` counts as a
        // limit: past it a process is not killed, but is slowed almost to a halt.
        let (limit_files, held_keys): (&[&str], [&str; 2]) = match controllers {
            "" => (&["memory.max", "memory.high"], ["anon", "shmem"]),
            "memory" => (&["memory.limit_in_bytes"], ["total_rss", "total_shmem"]),
            _ => return None,
        };
        let room_in = |group: &Path| {
            let read =
                |file: &str| read_to_string(mount.join(controllers).join(group).join(file)).ok();
            let limit: u64 =
                limit_files.iter().filter_map(|file| read(file)?.trim().parse().ok()).min()?;
            // Cached files count towards the limit too, but the kernel can evict them, so they are not subtracted.
            // Shared memory and tmpfs cannot be evicted.
            let held = |line: &str| {
                let (_, bytes) = line.split_once(' ').filter(|(key, _)| held_keys.contains(key))?;
                bytes.parse::<u64>().ok()
            };
            let statistics = read("memory.stat").unwrap_or_default();
            Some(statistics.lines().filter_map(held).fold(limit, u64::saturating_sub))
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(room_in).min()
    };
    groups.lines().filter_map(room).min().unwrap_or(u64::MAX)
}

/// The lower of the limits of `ulimit -v` and `ulimit -d`. Systems other than Linux do not enforce them.
pub(super) fn address_limit() -> u64 {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        limits.into_iter().flatten().min().unwrap_or(u64::MAX)
    }
    #[cfg(not(target_os = "linux"))]
    u64::MAX
}

#[test]
fn the_tightest_group_counts_in_either_version() {
    let mount = tempfile::tempdir().unwrap();
    let files = [
        ("jobs/memory.max", "1000\n"),
        ("jobs/memory.stat", "anon 300\nanon_thp 9\nfile 650\n"),
        ("jobs/mine/memory.max", "max\n"),
        ("jobs/slowed/memory.max", "max\n"),
        ("jobs/slowed/memory.high", "600\n"),
        ("jobs/slowed/memory.stat", "anon 100\nfile 300\nshmem 250\nshmem_thp 7\n"),
        ("memory/shared/memory.limit_in_bytes", "450\n"),
        ("memory/shared/memory.stat", "shmem 1\ntotal_rss 100\ntotal_shmem 200\n"),
        ("memory/memory.limit_in_bytes", "500\n"),
        ("memory/memory.stat", "rss 1\ntotal_rss 100\n"),
    ];
    for (path, text) in files.map(|(path, text)| (mount.path().join(path), text)) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    assert_eq!(room_in_groups("0::/jobs/mine\n", mount.path()), 700);
    assert_eq!(room_in_groups("5:cpu:/jobs\n4:memory:/docker/abc\n", mount.path()), 400);
    assert_eq!(room_in_groups("0::/jobs/slowed\n", mount.path()), 250);
    assert_eq!(room_in_groups("4:memory:/shared\n", mount.path()), 150);
    assert_eq!(room_in_groups("0::/\n", mount.path()), u64::MAX);
}
