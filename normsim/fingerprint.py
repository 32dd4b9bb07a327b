"""Content hashes. They tell the workflow that code changed, which Snakemake cannot see."""

import hashlib
import json
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


def digest(value: object) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


@cache
def code_fingerprint(*patterns: str) -> str:
    """A hash of the package's files that match, whatever their line endings."""
    files = sorted({file for pattern in patterns for file in PACKAGE.glob(pattern)})
    return digest([file.read_text(encoding="utf-8") for file in files])
