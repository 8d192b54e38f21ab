"""Independent solves give the same answers wherever they run."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from teablend_dsl import load
from teablend_dsl.api import workers

PRICES = [3 + step / 100 for step in range(24)]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its workers start in an empty folder, where no model is."""
    here = os.getcwd()
    os.chdir(tmp_path_factory.mktemp("workers"))
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as started:
        os.chdir(here)
        yield started


def test_a_cluster_with_no_files_and_a_worker_that_dies(cluster, cli):
    model = load("models/tea_forward.tea")
    expected = model.sweep("kenya_forward.price", PRICES).to_dict()
    with Client(cluster, set_as_default=False) as client:
        killed = [next(iter(client.run(os.getpid).values()))]

        def kill_half_way(doing):
            if doing.startswith("Solved 6 of"):
                os.kill(killed.pop(), signal.SIGKILL)

        found = model.sweep(
            "kenya_forward.price", PRICES, executor=client.get_executor(pure=False), progress=kill_half_way
        )
        assert not killed and found.to_dict() == expected
        client.wait_for_workers(2, timeout=60)
    for command in (
        ("sweep", "models/thai_tea_tables.tea", "--vary", "garden_1.price=20,30"),
        ("bid", "models/tea_forward.tea", "--for", "assam", "--objective", "outlay"),
        ("solve", "models/tea_forward.tea"),
    ):
        here = cli(*command, "--json")
        assert here.code == 0 and json.loads(here.out)["status"] == "optimal"
        assert cli(*command, "--json", "--cluster", cluster.scheduler_address) == here
        assert cli(*command, "--json", "--jobs", 2) == here


def test_the_api_takes_any_executor(folder):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    with Counting(2) as executor:
        plan = load("models/tea_forward.tea").solve(executor=executor)
    assert executor.tasks >= 8 and plan.to_dict() == load("models/tea_forward.tea").solve().to_dict()


def test_a_cluster_with_no_workers(cli, monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_TO_CONNECT", 2)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as empty:
        ran = cli("solve", "models/tea_forward.tea", "--cluster", empty.scheduler_address)
    assert ran.code == 2 and "that cluster has no workers" in ran.err
