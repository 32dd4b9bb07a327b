"""A throwaway one-node Slurm on 127.0.0.1, for testing the cluster profiles.

    with throwaway_slurm() as slurm:
        slurm.run("sbatch", "--wait", "--wrap", "hostname")
        print(slurm.jobs())

    python -m tests.cluster.throwaway_slurm COMMAND...

It has its own key, ports and configuration, so it never meets a Slurm that is already there.
It has no accounting (`sacct` fails) and does not enforce memory or core limits.
Slurm cannot resolve even "localhost" on a host with no other IPv4 address (`--network none`).
"""

import ctypes.util
import os
import pwd
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil

PACKAGES = "slurmctld slurmd slurm-client munge libnss-wrapper"
INSTALL = f"apt-get install --no-install-recommends {PACKAGES}"
DAEMONS = ("munged", "slurmctld", "slurmd")
CLIENTS = (
    *("sacct", "sacctmgr", "salloc", "sattach", "sbatch", "sbcast", "scancel", "scontrol"),
    *("scrontab", "sdiag", "sinfo", "sprio", "squeue", "sreport", "srun", "sshare", "sstat"),
    "strigger",
)
# Each client reads variables named after it, such as SBATCH_PARTITION.
INHERITED = ("SLURM", "SNAKEMAKE_SLURM_", *(f"{client.upper()}_" for client in CLIENTS))

CONFIG = """\
ClusterName=throwaway
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket

StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
MailProg=/bin/true

# Nothing that needs cgroups.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none

# Without accounting, squeue is the only record of finished jobs.
MinJobAge=86400
# Jobs share the node by cores, and start and stop without the usual pauses.
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
KillWait=2

# Trust the line below: in a container, slurmd may detect other hardware.
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs={cores} RealMemory={memory_mb}
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
"""

# slurmd loads a cgroup plugin even so. That for v2 needs root and systemd as soon as it is loaded,
# while that for v1 does nothing until it is used. The empty folder keeps it off the host's cgroups.
CGROUP_CONFIG = """\
CgroupPlugin=cgroup/v1
CgroupMountpoint={folder}/cgroup
"""


class SlurmError(RuntimeError):
    """The throwaway Slurm cannot start."""


class CgroupError(SlurmError):
    """This Slurm insists on cgroups, which takes rights that a test does not have."""


class Job(NamedTuple):
    """A job in squeue's words, e.g. Job("1", "wrap", "COMPLETED", "5:00", "100M")."""

    id: str
    name: str
    state: str
    time_limit: str
    memory: str


@dataclass(frozen=True)
class Slurm:
    folder: Path
    env: dict[str, str]

    def run(self, *command: str | Path, **options) -> subprocess.CompletedProcess[str]:
        """Run a command against this Slurm. Options go to `subprocess.run`."""
        defaults = {"env": self.env, "capture_output": True, "text": True}
        return subprocess.run(command, **defaults | options)

    def jobs(self) -> list[Job]:
        """Every job so far, oldest first."""
        # The name comes last because it may hold the separator.
        command = ("squeue", "--noheader", "--states=all", "--sort=i", "--format=%i|%T|%l|%m|%j")
        lines = self.run(*command, "--array", check=True).stdout.splitlines()
        rows = (line.split("|", 4) for line in lines)
        return [Job(id_, name, state, limit, memory) for id_, state, limit, memory, name in rows]


@contextmanager
def throwaway_slurm() -> Iterator[Slurm]:
    """Start Slurm, and afterwards remove its jobs, its daemons and its folder."""
    programs = _find_programs()
    folder = Path(tempfile.mkdtemp(prefix="slurm-")).resolve()
    daemons: list[subprocess.Popen] = []
    try:
        slurm = _configure(folder, programs)

        def start(name: str, *arguments: str) -> None:
            with (folder / f"{name}.out").open("w") as log:
                daemon = subprocess.Popen(
                    [folder / "bin" / name, *arguments],
                    env=slurm.env,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,  # Out of reach of Ctrl-C: `_stop` ends them.
                )
            daemons.append(daemon)

        # --force lets the socket live in a folder that no other user can enter.
        files = ("key", "pid", "seed", "log")
        paths = [f"--{kind}-file={folder}/munge.{kind}" for kind in files]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *paths)
        _wait_until((folder / "munge.socket").exists, daemons, folder)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        _wait_until(lambda: slurm.run("sinfo", "-ho", "%T").stdout == "idle\n", daemons, folder)
        yield slurm
    finally:
        # A second Ctrl-C waits until everything is gone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            _stop(daemons, folder)
            shutil.rmtree(folder)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _find_programs() -> dict[str, str]:
    # An ordinary user's PATH lacks the daemons' folder.
    path = os.pathsep.join([*os.get_exec_path(), "/usr/sbin"])
    programs = {name: shutil.which(name, path=path) for name in (*DAEMONS, *CLIENTS)}
    if missing := [name for name in (*DAEMONS, "sbatch") if not programs[name]]:
        raise SlurmError(f"Cannot find {', '.join(missing)}. Install with: {INSTALL}")
    return {name: program for name, program in programs.items() if program}


def _configure(folder: Path, programs: dict[str, str]) -> Slurm:
    for name in ("bin", "state", "spool", "cgroup"):
        (folder / name).mkdir()
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))

    (folder / "cgroup.conf").write_text(CGROUP_CONFIG.format(folder=folder))
    config = folder / "slurm.conf"
    controller_port, node_port = _free_ports(2)
    config.write_text(
        CONFIG.format(
            folder=folder,
            controller_port=controller_port,
            node_port=node_port,
            user=pwd.getpwuid(os.getuid()).pw_name,
            cores=len(os.sched_getaffinity(0)),
            memory_mb=psutil.virtual_memory().total // 2**20,
        )
    )

    # A client that loses SLURM_CONF, as in a job, would read /etc or ask DNS for a controller.
    # So every program is reached through a wrapper that sets it again.
    settings = {"SLURM_CONF": str(config), **_loopback_host_name()}
    exports = "".join(f"export {key}={shlex.quote(value)}\n" for key, value in settings.items())
    for name, program in programs.items():
        wrapper = folder / "bin" / name
        wrapper.write_text(f'#!/bin/sh\n{exports}exec {shlex.quote(program)} "$@"\n')
        wrapper.chmod(0o755)

    env = {key: value for key, value in os.environ.items() if not key.startswith(INHERITED)}
    env["SLURM_CONF"] = str(config)
    env["PATH"] = os.pathsep.join([str(folder / "bin"), *os.get_exec_path()])
    return Slurm(folder, env)


def _free_ports(count: int) -> list[int]:
    with ExitStack() as stack:  # Hold them all at once, so that they differ.
        servers = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
        return [stack.enter_context(server).getsockname()[1] for server in servers]


def _loopback_host_name() -> dict[str, str]:
    """Variables that keep Slurm on 127.0.0.1: it listens wherever the host's name points."""
    name = socket.gethostname()
    lookup = ["getent", "--service=files", "ahosts", name]  # /etc/hosts only, never DNS
    lines = subprocess.run(lookup, capture_output=True, text=True).stdout.splitlines()
    if {line.split()[0] for line in lines} - {"::1"} == {"127.0.0.1"}:
        return {}
    if library := ctypes.util.find_library("nss_wrapper"):
        return {"LD_PRELOAD": library, "NSS_WRAPPER_HOSTNAME": "localhost"}
    raise SlurmError(
        f"/etc/hosts does not map this host's name, {name}, to 127.0.0.1, so Slurm would listen "
        f"elsewhere. Install what works around that with: {INSTALL}"
    )


def _wait_until(ready: Callable[[], bool], daemons: list[subprocess.Popen], folder: Path) -> None:
    deadline = time.monotonic() + 60
    while not ready():
        if time.monotonic() > deadline or any(daemon.poll() is not None for daemon in daemons):
            logs = [f"{log.stem}:\n{log.read_text()[-2000:]}" for log in folder.glob("*.out")]
            if any("Unable to initialize cgroup plugin" in log for log in logs):
                raise CgroupError(
                    "slurmd cannot load its plugin for cgroup v1, and that for v2 needs root and "
                    "systemd."
                )
            raise SlurmError("\n".join(["Slurm did not start.", *logs]))
        time.sleep(0.1)


def _stop(daemons: list[subprocess.Popen], folder: Path) -> None:
    """Kill rather than scancel: no state is worth saving, and a daemon may be dead already."""
    for daemon in daemons:
        daemon.kill()
        daemon.wait()
    deadline = time.monotonic() + 10
    # Look again after each round, since a job may have forked meanwhile.
    while (processes := _processes(folder)) and time.monotonic() < deadline:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        time.sleep(0.05)


def _processes(folder: Path) -> list[psutil.Process]:
    """What this Slurm started. Jobs are no children of ours, as slurmstepd detaches itself."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.name() == "slurmstepd":
                # It overwrites its environment, but holds our log open.
                ours = any(folder in Path(file.path).parents for file in process.open_files())
            else:
                ours = process.environ().get("SLURM_CONF") == str(folder / "slurm.conf")
                ours |= str(folder / "bin") in process.environ().get("PATH", "").split(os.pathsep)
            if ours:
                found += [process, *process.children(recursive=True)]
    return found


def main(command: list[str]) -> int | str:
    if not command:
        return "usage: python -m tests.cluster.throwaway_slurm COMMAND..."
    # By default these signals would end Python without cleaning up.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with throwaway_slurm() as slurm:
            status = slurm.run(*command, capture_output=False).returncode
            print(f"Slurm jobs: {len(slurm.jobs())}")
            return status
    except (SlurmError, FileNotFoundError) as error:
        return str(error)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
