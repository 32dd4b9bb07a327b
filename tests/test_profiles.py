"""Packing, and the generic profile's scripts against stand-ins for the schedulers' commands."""

import os
import re
import subprocess

import pytest

ON_CLUSTER = ("snakemake", "--profile", "profiles/slurm", "--dry-run")


def test_packing(checkout):
    jobs = checkout.run(*ON_CLUSTER).jobs
    assert set(jobs) == {"simulate_pack", "merge", "draw", "all_figures"}
    assert sum(jobs.values()) <= 50
    assert checkout.run(*ON_CLUSTER, "--config", "points_per_job=1").jobs["simulate_pack"] == 910


def test_requests_follow_the_points_size(checkout):
    def request(agents):
        text = checkout.run(
            *ON_CLUSTER, "figure4", "--config", f"agents={agents}", "mean_degree=10"
        ).text
        pack = text[text.index("rule simulate_pack:") :]
        return [int(re.search(rf"{key}=(\d+)", pack)[1]) for key in ("runtime", "mem_mb")]

    small, large = request(2000), request(2_000_000)
    assert large[0] > 50 * small[0]
    assert large[1] > small[1] + 1000


@pytest.fixture
def call(checkout, tmp_path):
    def call(scheduler, script, *arguments, **commands):
        site = checkout / "profiles/generic/site.sh"
        settings = f"ACCOUNT=lab\nQUEUE=short\nSCHEDULER={scheduler}"
        site.write_text(re.sub(r"ACCOUNT=.*\nQUEUE=.*\nSCHEDULER=.*", settings, site.read_text()))
        for name, body in {"sleep": "", **commands}.items():
            (tmp_path / name).write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/calls"\n{body}\n')
            (tmp_path / name).chmod(0o755)
        env = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
        command = [f"profiles/generic/{script}.sh", *arguments]
        answer = subprocess.check_output(command, cwd=checkout.path, env=env, text=True)
        return answer.strip(), (tmp_path / "calls").read_text()

    return call


@pytest.mark.parametrize(
    ("scheduler", "command", "answer", "expected"),
    [
        ("pbs", "qsub", "7", ["-A lab", "-q short", "mem=1500mb", "walltime=01:30:00"]),
        ("sge", "qsub", "7", ["-A lab", "-q short", "1500M", "h_rt=01:30:00"]),
        ("lsf", "bsub", "Job <7> is submitted to queue <short>.", ["-P lab", "-q short", "-W 90"]),
    ],
)
def test_submitting(call, scheduler, command, answer, expected):
    arguments = ("merge", "1", "1500", "90", "Snakefile")
    job, calls = call(scheduler, "submit", *arguments, **{command: f"echo '{answer}'"})
    assert job == "7"
    assert all(part in calls for part in expected)


@pytest.mark.parametrize(
    ("scheduler", "commands", "expected"),
    [
        ("pbs", {"qstat": "echo ' job_state = Q'"}, "running"),
        ("pbs", {"qstat": "echo ' job_state = F'; echo ' Exit_status = 0'"}, "success"),
        ("pbs", {"qstat": "echo ' job_state = F'; echo ' Exit_status = 271'"}, "failed"),
        ("pbs", {"qstat": "echo ' job_state = F'"}, "failed"),
        ("sge", {"qstat": "echo 'job_number: 7'"}, "running"),
        ("sge", {"qstat": "exit 1", "qacct": "echo failed 0; echo exit_status 0"}, "success"),
        ("sge", {"qstat": "exit 1", "qacct": "echo failed 100; echo exit_status 0"}, "failed"),
        ("lsf", {"bjobs": "echo PEND"}, "running"),
        ("lsf", {"bjobs": "echo DONE"}, "success"),
        ("lsf", {"bjobs": "echo EXIT"}, "failed"),
        ("lsf", {"bjobs": "exit 1"}, "failed"),
    ],
)
def test_status(call, scheduler, commands, expected):
    assert call(scheduler, "status", "7", **commands)[0] == expected
