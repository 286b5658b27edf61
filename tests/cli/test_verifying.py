import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tdagzip

BAD_ENCODER = """
from tdagzip._api import compressor
real = compressor.encode_block
compressor.encode_block = lambda data, at, how, _: real(bytes(data).upper(), at, how, None)
"""
BAD_DISK = """
import os
real = os.write
def write(fd, data):
    data = bytearray(data)
    if fd > 2 and len(data) > 200:
        data[99] ^= 1
    return real(fd, data)
os.write = write
"""


def fail_with(fault, *args):
    """Run the command with a fault built in, and return its lines, which must all be failures."""
    program = f"{fault}\nfrom tdagzip.cli import main\nmain()"
    done = subprocess.run([sys.executable, "-c", program, *args], capture_output=True)
    lines = done.stderr.decode().splitlines()
    assert done.returncode == 1
    assert all("verification failed" in line for line in lines), lines
    return lines


@pytest.mark.parametrize("fault", [BAD_ENCODER, BAD_DISK], ids=["encoder", "disk"])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("flag", ["--verify", "--convert"])
def test_a_fault_leaves_the_source_and_no_output(prose, fault, count, flag):
    names = [f"{number}.gz" for number in range(count)]
    for name in names:
        Path(name).write_bytes(gzip.compress(prose[:2000]) if flag == "--convert" else prose[:2000])
    assert len(fail_with(fault, flag, "--rm", "-T2", *names)) == count
    assert sorted(os.listdir()) == names


def test_output_that_parity_could_repair_is_not_good_enough(run, book):
    assert len(fail_with(BAD_DISK, "--verify", "--parity=50", "--rm", book)) == 1
    assert os.listdir() == [book.name]
    run("--verify", "--parity", "--rm", book)
    assert os.listdir() == [f"{book.name}.tdz"]


def test_a_pipe_is_verified_as_it_goes(run, book):
    assert run("--verify", "-c", book, book) == 2 * run("-c", book)
    assert len(fail_with(BAD_ENCODER, "--verify", "-c", book)) == 1


@pytest.mark.parametrize("flag", ["--prior", "--patch-from"])
def test_verifying_has_what_decoding_needs(run, book, flag):
    data = book.read_bytes()
    Path("old").write_bytes(bytes(tdagzip.train([data])) if flag == "--prior" else data[100:])
    run("--verify", "--rm", flag, "old", book)
    assert not book.exists()
    assert run("-dc", flag, "old", f"{book}.tdz") == data


def test_a_folder_of_small_files_is_verified(run, prose):
    os.mkdir("many")
    for size in range(12):
        Path(f"many/{size}").write_bytes(prose[: 50 * size])
    run("--verify", "--rm", "-r", "-T2", "many")
    found = {path.name: tdagzip.decompress(path.read_bytes()) for path in Path("many").iterdir()}
    assert found == {f"{size}.tdz": prose[: 50 * size] for size in range(12)}
