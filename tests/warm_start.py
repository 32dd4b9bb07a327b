"""Runs `python -m MODULE` in a fork of a process that has already imported the large libraries.

Importing them takes most of the time of a small run. The fork imports normsim anew, from the same
folders as a new process would, so a test may still edit its copy of the code.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

LIBRARIES = (
    *("snakemake.cli", "numba", "numba.np.arraymath", "scipy.sparse", "xarray", "networkx"),
    *("seaborn", "matplotlib.backends.backend_pdf", "fontTools.subset"),
)
# Any other variable may be one that a library reads as it is imported.
MAY_DIFFER = ("PATH", "PYTHONPATH", "PYTEST_CURRENT_TEST")

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["tests.warm_libraries"])


def suits(env):
    """Say whether a process with this environment would import the libraries in the usual way."""
    changed = {name for name, _ in env.items() ^ os.environ.items()}
    packages = {library.partition(".")[0] for library in LIBRARIES}
    replaced = any(Path(each, name).exists() for each in _python_path(env) for name in packages)
    return changed <= set(MAY_DIFFER) and not replaced


def run(command, folder, env, timeout):
    """Run a module with its arguments. The result's `stdout` holds the error stream too."""
    search_path = [str(folder), *_python_path(env), *_installed_path()]
    with tempfile.NamedTemporaryFile("r") as output:
        arguments = list(map(str, command)), folder, env, search_path, output.name
        process = _forks.Process(target=_run_module, args=arguments)
        process.start()
        try:
            process.join(timeout)
            assert process.exitcode is not None, f"Still running after {timeout} s: {output.read()}"
        finally:
            process.kill()
        return subprocess.CompletedProcess(command, process.exitcode, output.read())


def _python_path(env):
    return list(filter(None, env.get("PYTHONPATH", "").split(os.pathsep)))


@cache
def _installed_path():
    """Return the `sys.path` of a new Python. pytest has added to its own."""
    code = "import sys; print(*sys.path, sep='\\n')"
    return subprocess.check_output([sys.executable, "-I", "-c", code], text=True).splitlines()


def _run_module(command, folder, env, search_path, output):
    """Turn this fork into what `python -m` would have started."""
    assert "normsim" not in sys.modules, "the test's copy of normsim would not be used"
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    sys.path[:], sys.argv[:] = search_path, command
    file = os.open(output, os.O_WRONLY | os.O_APPEND)
    os.dup2(file, 1)
    os.dup2(file, 2)
    runpy.run_module(command[0], run_name="__main__", alter_sys=True)
