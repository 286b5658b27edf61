"""What the machine lets this process use, and how the process gives memory back."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

DEFAULT_MEMORY_LIMIT = 2 << 30  # For decoding one block.
PROC_ROOT = "/proc"

# In each pair, the first is for cgroup v2 and the second for v1.
# A quota and a period, in microseconds.
_QUOTA_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
# Past memory.high nothing is killed, but the process is slowed to a crawl.
_LIMIT_FILES = (["memory.max", "memory.high"], ["memory.limit_in_bytes"])
_USAGE_FILES = ("memory.current", "memory.usage_in_bytes")
# Usage includes the page cache, which the kernel gives back on demand. These lists in memory.stat
# leave out tmpfs, which it cannot give back.
_CACHE_FIELDS = (["active_file", "inactive_file"], ["total_active_file", "total_inactive_file"])
_ANCESTORS_LIMIT = "hierarchical_memory_limit"  # In v1, all that a container sees of theirs.

# Each limit of `ulimit -v` and `-d`, and the line that says how much of it is in use.
_SPACES = {"Max address space": "VmSize:", "Max data size": "VmData:"}
# A thread reserves far more than it uses: a stack, and an arena for malloc.
_SPACE_A_THREAD = 256 << 20

# Between the size of a read, whose buffer is worth reusing, and the size of a block.
LARGE_BUFFER = 512 << 10
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From glibc's malloc.h.


def usable_cores() -> int:
    """The cores in the process's affinity mask, capped by its container's CPU quota.

    They are also capped by the threads that its address space has room for.
    """
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    for group in _cgroups("cpu"):
        for names in _QUOTA_FILES:
            with suppress(ValueError):  # No such file, or the quota is "max".
                quota, period = (int(word) for name in names for word in _read(group, name).split())
                if quota > 0:
                    cores = min(cores, -(-quota // period))
    return min([cores, *(max(left // _SPACE_A_THREAD, 1) for left in _spaces_left())])


def free_memory() -> int | None:
    """The bytes that the process can still take without swapping, or None if nothing says."""
    amounts = [amount for group in _cgroups("memory") for amount in _headrooms(group)]
    amounts += (left // 2 for left in _spaces_left())
    available = _fields(_read(PROC_ROOT, "meminfo")).get("MemAvailable:")
    if available is not None:
        amounts.append(available << 10)
    return min(amounts, default=None)


def unmap_large_buffers() -> None:
    """Make glibc's malloc give each large buffer back to the system as soon as it is freed.

    By default, the first such buffer freed sends all later ones, up to 32 MiB, to the heaps, where
    their holes add up to whole blocks. This changes the whole process, so it is not for a library.
    """
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):  # No ctypes, or another C library.
            import ctypes

            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_MMAP_THRESHOLD, LARGE_BUFFER)
            mallopt(_M_TRIM_THRESHOLD, 2 * LARGE_BUFFER)  # The ratio that glibc itself keeps.


def _headrooms(group: str) -> Iterator[int]:
    """Yield what is left under each of a cgroup's limits on memory."""
    stat = _fields(_read(group, "memory.stat"))
    for limits, usage, caches in zip(_LIMIT_FILES, _USAGE_FILES, _CACHE_FIELDS, strict=True):
        used = _number(group, usage) or 0
        pinned = max(0, used - sum(stat.get(name, 0) for name in caches))
        found = [_number(group, name) for name in limits]
        if usage == _USAGE_FILES[1]:
            found.append(stat.get(_ANCESTORS_LIMIT))
        yield from (max(0, limit - pinned) for limit in found if limit is not None)


def _spaces_left() -> Iterator[int]:
    """Yield what is left under each of the process's own limits on its mappings."""
    for line in _read(PROC_ROOT, "self/limits").splitlines():
        for name, field in _SPACES.items():
            if line.startswith(name) and (limit := line[len(name) :].split()[0]).isdecimal():
                used = _fields(_read(PROC_ROOT, "self/status")).get(field, 0) << 10
                yield max(0, int(limit) - used)


def _cgroups(controller: str) -> Iterator[str]:
    """Yield the folders of the process's cgroup and its ancestors, whose limits all apply."""
    paths = {}  # By controller. Version 2 has one path for all, under the name "".
    for line in _read(PROC_ROOT, "self/cgroup").splitlines():
        names, _, path = line.partition(":")[2].partition(":")
        paths.update(dict.fromkeys(names.split(","), path))
    for name, root, mount_point in _cgroup_mounts(controller):
        if name not in paths:
            continue
        # A container often mounts only its own branch, while the path starts at the host's root.
        steps = os.path.relpath(paths[name], root).split("/")
        if steps[0] in (".", ".."):
            steps = []
        for depth in range(len(steps) + 1):
            yield os.path.join(mount_point, *steps[:depth])


def _cgroup_mounts(controller: str) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the mounted branch and the place of each tree that may hold a controller."""
    for line in _read(PROC_ROOT, "self/mountinfo").splitlines():
        mount, _, filesystem = (part.split() for part in line.partition(" - "))
        if filesystem[:1] == ["cgroup2"]:
            name = ""
        elif filesystem[:1] == ["cgroup"] and controller in filesystem[-1].split(","):
            name = controller
        else:
            continue
        yield name, _unescape(mount[3]), _unescape(mount[4])


def _unescape(path: str) -> str:
    """mountinfo spells a space or a backslash as a backslash and three octal digits."""
    first, *others = path.split("\\")
    return first + "".join(chr(int(part[:3], 8)) + part[3:] for part in others)


def _fields(text: str) -> dict[str, int]:
    rows = (line.split() for line in text.splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}


def _number(folder: str, name: str) -> int | None:
    text = _read(folder, name).strip()
    return int(text) if text.isdecimal() else None


def _read(folder: str, name: str) -> str:
    """A file's text, or none if this system lacks it or hides it."""
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
