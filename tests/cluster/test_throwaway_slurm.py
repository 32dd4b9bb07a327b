"""The harness itself: it runs jobs, keeps to itself and leaves nothing behind."""

import time
from contextlib import suppress

import psutil
import pytest

from tests.cluster.throwaway_slurm import Job, throwaway_slurm

pytestmark = pytest.mark.cluster


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_job_runs_whatever_settings_are_inherited(tmp_path, monkeypatch):
    (tmp_path / "other.conf").write_text("Any client that reads this fails.\n")
    monkeypatch.setenv("SLURM_CONF", str(tmp_path / "other.conf"))
    monkeypatch.setenv("SBATCH_PARTITION", "elsewhere")
    script = f"SLURM_CONF={tmp_path}/other.conf srun echo hello"
    options = ("--wait", "--job-name=greet", "--time=5", "--mem=100", "--output=out")
    with throwaway_slurm() as slurm:
        slurm.run("sbatch", *options, "--wrap", script, cwd=tmp_path, check=True, timeout=60)
        assert slurm.jobs() == [Job("1", "greet", "COMPLETED", "5:00", "100M")]
    assert (tmp_path / "out").read_text() == "hello\n"


def test_it_listens_on_loopback_and_ctrl_c_leaves_nothing_behind(tmp_path):
    pid_file = tmp_path / "pid"
    script = "srun sh -c 'echo $PPID $$ > new; mv new pid; exec sleep 600' & echo $! > srun; wait"
    with pytest.raises(KeyboardInterrupt), throwaway_slurm() as slurm:
        slurm.run("sbatch", "--wrap", script, cwd=tmp_path, check=True)
        deadline = time.monotonic() + 60
        while not pid_file.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        files = [pid_file, tmp_path / "srun", *slurm.folder.glob("*.pid")]
        processes = [psutil.Process(int(pid)) for file in files for pid in file.read_text().split()]
        assert len(processes) == 6  # slurmstepd, the task, srun and three daemons
        sockets = [each for process in processes for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        raise KeyboardInterrupt
    assert not [process for process in processes if alive(process)]
    assert not slurm.folder.exists()
