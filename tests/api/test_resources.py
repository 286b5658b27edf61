import os
import platform
import subprocess
import sys

import pytest

from tdagzip._api import resources

V1, V2 = "cgroup cgroup rw,cpu,cpuacct,memory", "cgroup2 cgroup2 rw"
MEMINFO = "MemFree: 1 kB\nMemAvailable:    1000 kB"


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Lays out /proc, and a tree of cgroups in which the process is at /pod/job."""

    def lay_out(kind, files, root="/", meminfo=MEMINFO):
        mount_point = str(tmp_path / "c groups").replace(" ", r"\040")
        names = "4:cpu,cpuacct,memory" if kind == V1 else "0:"
        everything = {
            "proc/meminfo": meminfo,
            "proc/self/cgroup": f"9:name=systemd:/other\n{names}:/pod/job",
            "proc/self/mountinfo": "1 0 8:1 / / rw - ext4 /dev/sda1 rw\n"
            f"2 1 0:9 {root} {mount_point} rw shared:4 - {kind}",
        } | {f"c groups/{name}": text for name, text in files.items()}
        for name, text in everything.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(resources, "PROC_ROOT", str(tmp_path / "proc"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    return lay_out


@pytest.mark.parametrize(
    ("kind", "files", "cores"),
    [
        (V2, {}, 8),
        (V2, {"cpu.max": "max 100000"}, 8),
        (V2, {"cpu.max": "250000 100000"}, 3),
        (V2, {"cpu.max": "6400000 100000"}, 8),
        (V2, {"pod/cpu.max": "200000 100000", "pod/job/cpu.max": "400000 100000"}, 2),
        (V1, {"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 100000}, 8),
        (V1, {"pod/job/cpu.cfs_quota_us": 50000, "pod/job/cpu.cfs_period_us": 100000}, 1),
    ],
)
def test_cores_follow_affinity_and_the_containers_quota(system, kind, files, cores):
    system(kind, files)
    assert resources.usable_cores() == cores


@pytest.mark.parametrize(
    ("kind", "files", "free"),
    [
        (V2, {}, 1_024_000),
        (V2, {"pod/job/memory.max": "max", "other/memory.max": 5}, 1_024_000),
        (V2, {"pod/job/memory.max": 900, "pod/job/memory.current": 300}, 600),
        (V2, {"pod/job/memory.max": 900, "pod/memory.max": 1000, "pod/memory.current": 800}, 200),
        (V2, {"memory.max": 900, "memory.high": 500, "memory.current": 600}, 0),
        (
            V2,
            {
                "memory.max": 900,
                "memory.current": 800,
                "memory.stat": "file 700\nshmem 200\nactive_file 100\ninactive_file 400",
            },
            600,
        ),
        (V1, {"memory.limit_in_bytes": 2**63 - 4096, "memory.usage_in_bytes": 5}, 1_024_000),
        (
            V1,
            {
                "pod/memory.limit_in_bytes": 900,
                "pod/memory.usage_in_bytes": 800,
                "pod/memory.stat": "active_file 1\ntotal_active_file 100\ntotal_inactive_file 400",
            },
            600,
        ),
    ],
)
def test_free_memory_is_the_least_that_any_limit_leaves(system, kind, files, free):
    system(kind, files)
    assert resources.free_memory() == free


@pytest.mark.parametrize(("root", "group"), [("/pod/job", "."), ("/pod", "job"), ("/moved", ".")])
def test_a_container_may_mount_only_its_own_branch(system, root, group):
    system(V1, {f"{group}/memory.limit_in_bytes": 900}, root=root, meminfo="")
    assert resources.free_memory() == 900


def test_without_proc_memory_is_unknown_and_all_cores_count(system):
    assert (resources.free_memory(), resources.usable_cores()) == (None, 8)


HOLES = """
import sys
from tdagzip._api import resources
def resident():
    return int(open("/proc/self/statm").read().split()[1])
if sys.argv[1] == "unmap":
    resources.unmap_large_buffers()
size = 8 << 20
bytes(2 * size)
before = resident()
blocks = [b"x" * size for _ in range(5)]
del blocks[:4]
print(resident() - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc needs telling")
@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="a sanitizer replaces malloc")
def test_freed_blocks_leave_no_holes_in_memory():
    kept, unmapped = (
        int(subprocess.check_output([sys.executable, "-c", HOLES, way]))
        for way in ("keep", "unmap")
    )
    assert unmapped < kept / 2


def test_a_limit_that_only_the_statistics_show_is_obeyed(system):
    files = {"memory.limit_in_bytes": 2**63 - 4096, "memory.usage_in_bytes": 300}
    system(V1, files | {"memory.stat": "hierarchical_memory_limit 900\ntotal_active_file 100"})
    assert resources.free_memory() == 700


@pytest.mark.parametrize(("limit", "cores"), [("unlimited", 8), (250 << 20, 1), (800 << 20, 3)])
@pytest.mark.parametrize(("name", "field"), [("address space", "VmSize"), ("data size", "VmData")])
def test_a_limit_on_mappings_caps_the_threads(system, tmp_path, name, field, limit, cores):
    system(V2, {}, meminfo="")
    (tmp_path / "proc/self/limits").write_text(f"Max {name}     {limit}  unlimited  bytes\n")
    (tmp_path / "proc/self/status").write_text(f"{field}:\t   20480 kB\n")
    assert resources.usable_cores() == cores
    assert resources.free_memory() == (None if cores == 8 else (limit - (20 << 20)) // 2)
