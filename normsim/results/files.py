"""Writes files so that a fault never leaves half of one, and no input is overwritten."""

import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from normsim.errors import InputError
from normsim.parameters.user_input import UserInput

UNFINISHED = ".unfinished"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, and rename it to `path` if no error occurs."""
    temporary = path.with_name(f".{path.name[:40]}.{uuid.uuid4().hex[:8]}{UNFINISHED}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: Path, content: bytes | memoryview) -> None:
    """Write a whole file, or leave the old one as it was."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def require_writable(*folders: Path) -> None:
    """Make the folders and try writing in them, so that a run fails now and not hours later."""
    for each in folders:
        try:
            each.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=each, buffering=0) as file:
                file.write(b"?")
        except OSError as error:
            raise _cannot_write(each, error) from None


def require_apart(outputs: Mapping[str, Path | None], inputs: Iterable[UserInput | Path]) -> None:
    """Refuse an output that is also an input or another output. Messages name it by its key."""
    paths = (each if isinstance(each, Path) else each.path for each in inputs)
    taken = {_identity(path): f"the input {path}" for path in paths if path}
    for name, path in outputs.items():
        if path:
            if other := taken.get(identity := _identity(path)):
                raise InputError(f"{name} is '{path}', which would overwrite {other}. Rename one.")
            taken[identity] = f"{name} '{path}'"


def _identity(path: Path) -> object:
    """Return a value that is equal for all paths and links to one file, even a missing one."""
    real = os.path.realpath(path)
    try:
        status = Path(real).stat()
    except OSError:
        return real
    return (status.st_dev, status.st_ino) if status.st_ino else real


def _cannot_write(path: Path, error: OSError) -> InputError:
    """Turn the system's error into a message that says what to do."""
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    return InputError(
        f"Cannot write {path}: {cause}. Free some space or make the folder writable, "
        "then run the same command again."
    )
