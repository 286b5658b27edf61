"""What the machine lets this process use."""

import os

CGROUP_ROOT = "/sys/fs/cgroup"
# Each holds a quota and a period, in microseconds: one file in cgroup v2, two in v1.
_QUOTA_FILES = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])


def usable_cores() -> int:
    """The cores in the process's affinity mask, capped by its container's CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    for names in _QUOTA_FILES:
        try:
            quota, period = (int(word) for name in names for word in _cgroup_words(name))
        except (OSError, ValueError):  # No such controller, or the quota is "max".
            continue
        if quota > 0:
            return min(cores, -(-quota // period))
    return cores


def _cgroup_words(name: str) -> list[bytes]:
    with open(os.path.join(CGROUP_ROOT, name), "rb") as file:
        return file.read().split()
