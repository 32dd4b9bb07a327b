"""The quick config through both profiles, on a throwaway Slurm."""

import shutil
import time

import pytest
import xarray as xr

from normsim.claims.experiments import FIGURES
from tests.checkout import QUICK, Checkout, finish
from tests.cluster.throwaway_slurm import throwaway_slurm

pytestmark = pytest.mark.cluster

POLLING = ("--seconds-between-status-checks", "1", "--slurm-init-seconds-before-status-checks", "1")

# Added to the Snakefile: once, a job stalls after its third point, to be cancelled there.
STALL = """
import itertools, os, pathlib, time

def stalling(*arguments, simulate=jobs.simulate, count=itertools.count(1)):
    simulate(*arguments)
    if next(count) == 3:
        try:
            with open("stalled", "x") as file:
                file.write(os.environ["SLURM_JOB_ID"])
        except FileExistsError:
            return
        time.sleep(600)

jobs.simulate = stalling
"""


@pytest.fixture
def slurm():
    with throwaway_slurm() as started:
        yield started


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("local"))
    checkout.snakemake(*QUICK)
    return checkout


@pytest.mark.parametrize("profile", ["slurm", "generic"])
def test_profile(profile, slurm, local, tmp_path):
    cluster = Checkout(tmp_path, slurm.env)
    cluster.append("Snakefile", STALL)
    (cluster / "results/points").mkdir(parents=True)
    for path in list(local.points())[:20]:
        shutil.copy(path, cluster / "results/points")

    process = cluster.start("snakemake", "--profile", f"profiles/{profile}", *POLLING, *QUICK)
    stalled = cluster / "stalled"
    while process.poll() is None and not (stalled.exists() and stalled.read_text()):
        time.sleep(0.2)
    finished = cluster.points()
    if stalled.exists():
        slurm.run("scancel", stalled.read_text(), check=True)
    run = finish(process)

    for name in FIGURES:
        xr.testing.assert_identical(cluster.dataset(name), local.dataset(name))
    assert len(finished) >= 23
    assert finished.items() <= cluster.points().items()  # none was simulated again

    jobs = slurm.jobs()
    assert run.jobs == {"simulate_pack": 5, "merge": 5, "draw": 5, "all_figures": 1}
    assert sorted(job.state for job in jobs) == ["CANCELLED"] + ["COMPLETED"] * 15
    (cancelled,) = (job for job in jobs if job.state == "CANCELLED")
    assert 2 * int(cancelled.memory.rstrip("M")) in [int(job.memory.rstrip("M")) for job in jobs]
    assert 2 * int(cancelled.time_limit[:-3]) in [int(job.time_limit[:-3]) for job in jobs]

    shutil.rmtree(cluster / "results/datasets")
    assert "simulate" not in cluster.snakemake("--dry-run", *QUICK).jobs
