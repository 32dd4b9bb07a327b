"""The point cache. It stores each point's result in a file named by the point's key."""

import io
import json
import logging
import zipfile
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.models import layout_of
from normsim.parameters import Point
from normsim.parameters.point import group_by_run
from normsim.results.files import write_bytes

if TYPE_CHECKING:  # planning a run needs only the paths
    import numpy as np

    from normsim.experiments.simulation import Result

POINTS = Path("results/points")
ABOUT = "_about"  # The entry with the point's key and values. No result's name starts with _.


def point_path(key: str) -> str:
    """Return the path of the file for the point with this key."""
    return f"{POINTS}/{key}.npz"


def simulate_points(
    points: Iterable[Point], cores: int = 1, stop: "np.ndarray | None" = None
) -> None:
    """Simulate points and store their results. Those that differ only in length share a run."""
    from normsim.experiments.simulation import run_group

    for group in group_by_run(points):
        for point, result in zip(group, run_group(group, cores, stop), strict=True):
            _write_point(point, result)


def simulate_point(point: Point, cores: int = 1, stop: "np.ndarray | None" = None) -> "Result":
    """Simulate one point, store its result and return it."""
    from normsim.experiments.simulation import run_group

    (result,) = run_group([point], cores, stop)
    _write_point(point, result)
    return result


def _write_point(point: Point, result: "Result") -> None:
    """Store a result, together with the key and the values of its point."""
    import numpy as np

    about = {"key": point.key, "model": point.model, "values": point.describe()}
    content = io.BytesIO()
    # np.savez takes the arrays' names as keywords, and so cannot store one that is named `file`.
    with zipfile.ZipFile(content, "w") as archive:
        for name, values in {ABOUT: np.bytes_(json.dumps(about)), **result}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asarray(values), allow_pickle=False)
    write_bytes(Path(point_path(point.key)), content.getbuffer())


def read_point(point: Point) -> "Result | None":
    """Return a point's stored result, or None if its file is missing, damaged or another's.

    The archive's checksums reveal damage.
    """
    try:
        with zipfile.ZipFile(point_path(point.key)) as archive:
            if json.loads(_array(archive, ABOUT).item())["key"] == point.key:
                names = {file.removesuffix(".npy") for file in archive.namelist()} - {ABOUT}
                if names >= layout_of(point).variables(point).keys():
                    return {name: _array(archive, name) for name in names}
    except Exception:  # damage shows as any of a dozen kinds of error
        pass
    return None


def _array(archive: zipfile.ZipFile, name: str) -> "np.ndarray":
    """Read one array of the archive, as read-only.

    `np.load` would spend most of its time parsing headers. They repeat, so we cache them.
    """
    import numpy as np

    content = archive.read(f"{name}.npy")
    start = content.index(b"\n", 10) + 1  # the header's text follows 10 bytes, and ends a line
    shape, by_columns, dtype = _header(content[:start])
    values = np.frombuffer(content, dtype, offset=start)
    return values.reshape(shape, order="F" if by_columns else "C")


@lru_cache(maxsize=256)
def _header(header: bytes) -> tuple[tuple[int, ...], bool, "np.dtype"]:
    """Return the shape, the order and the type that a .npy header states."""
    from numpy.lib import format

    file = io.BytesIO(header)
    format.read_magic(file)
    return format.read_array_header_1_0(file)


def read_or_mend(point: Point, stop: "np.ndarray | None" = None) -> "Result":
    """Return a point's stored result. If it cannot be read, warn and simulate it again."""
    if result := read_point(point):
        return result
    logging.getLogger("normsim").warning(
        "%s is damaged, missing or not this point's file; simulating it again (%s).",
        point_path(point.key),
        point.describe(),
    )
    return simulate_point(point, stop=stop)


def describe_file(path: Path) -> str:
    """Return the model and the values of the point that a file holds."""
    import numpy as np

    try:
        with path.open("rb") as file, np.load(file) as archive:
            return "{model}: {values}".format(**json.loads(archive[ABOUT].item()))
    except Exception:
        return "not a readable point file"
