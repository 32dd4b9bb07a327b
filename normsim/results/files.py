"""Writing files so that a fault never leaves half of one, and no input is lost."""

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
    """A temporary path to write to. It becomes `path` only if all goes well."""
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
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def require_writable(*folders: Path) -> None:
    """Fail now, not after hours of work."""
    for each in folders:
        try:
            each.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=each, buffering=0) as file:
                file.write(b"?")
        except OSError as error:
            raise _cannot_write(each, error) from None


def require_apart(outputs: Mapping[str, Path | None], inputs: Iterable[UserInput | Path]) -> None:
    """Refuse an output that is an input or another output. Its key names it in the message."""
    paths = (each if isinstance(each, Path) else each.path for each in inputs)
    taken = {_identity(path): f"the input {path}" for path in paths if path}
    for name, path in outputs.items():
        if path:
            if other := taken.get(identity := _identity(path)):
                raise InputError(f"{name} is '{path}', which would overwrite {other}. Rename one.")
            taken[identity] = f"{name} '{path}'"


def _identity(path: Path) -> object:
    """Equal for all spellings of a file, and for links to it, whether it exists or not."""
    real = os.path.realpath(path)
    try:
        status = Path(real).stat()
    except OSError:
        return real
    return (status.st_dev, status.st_ino) if status.st_ino else real


def _cannot_write(path: Path, error: OSError) -> InputError:
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    return InputError(
        f"Cannot write {path}: {cause}. Free some space or make the folder writable, "
        "then run the same command again."
    )
