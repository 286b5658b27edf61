import json
import os
import subprocess
import sys
import time
from importlib import import_module
from importlib.util import find_spec

import pytest

PATIENCE = 60
# Without its own address, the HTTP server of each part may listen on every interface.
LOOPBACK_ONLY = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def library(needs):
    """Imports an optional library for a test that needs it."""

    def load(name):
        needs(name, found=find_spec(name) is not None)
        return import_module(name)

    return load


class Cluster:
    """A real Dask scheduler and its workers, each a process that has not yet imported tdagzip."""

    def __init__(self, distributed, folder):
        self._distributed, self._folder = distributed, folder
        self.processes = []

    def __enter__(self):
        contact = self._folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port=0", f"--scheduler-file={contact}")
        try:
            self.wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
            self.address = json.loads(contact.read_text())["address"]
            self.client = self._distributed.Client(self.address, set_as_default=False)
        except BaseException:
            self.scheduler.kill()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.client.close()
        finally:
            for process in self.processes:
                process.kill()
                process.wait()

    def add_workers(self, count):
        """Return each new worker's process, by its address."""
        flags = self.address, "--no-nanny", "--nthreads=1", "--memory-limit=0"
        new = [self._start("worker", *flags) for _ in range(count)]
        by_pid = {process.pid: process for process in new}
        self.wait_until(lambda: by_pid.keys() <= set(self.client.run(os.getpid).values()))
        pids = self.client.run(os.getpid)
        return {address: by_pid[pid] for address, pid in pids.items() if pid in by_pid}

    def execute(self, code, worker):
        self.client.run(exec, code, {}, workers=[worker])

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def _start(self, part, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{part}", *flags, *LOOPBACK_ONLY]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)}
        with open(self._folder / f"{part}-{len(self.processes)}.log", "wb") as log:
            streams = {"stdout": log, "stderr": log}
            process = subprocess.Popen(command, cwd=self._folder, env=environment, **streams)
        self.processes.append(process)
        return process


@pytest.fixture(scope="session")
def new_cluster(library, tmp_path_factory):
    return lambda: Cluster(library("distributed"), tmp_path_factory.mktemp("cluster"))


@pytest.fixture(scope="session")
def cluster(new_cluster):
    """A cluster with two workers. A test must leave it as it was."""
    with new_cluster() as cluster:
        cluster.workers = cluster.add_workers(2)
        yield cluster
