"""The project's own JSON documents. Each names its format and version."""

import json
from pathlib import Path
from typing import Any

from forecaster_app.io.atomic import write_text
from forecaster_app.io.errors import FileError

Document = dict[str, Any]

_MOST_BYTES = 64 * 2**20


def dump_document(kind: str, version: int, content: Document) -> str:
    document = {"format": f"forecaster-{kind}", "version": version, **content}
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def parse_document(name: str, data: bytes, kind: str, newest_version: int) -> Document:
    if len(data) > _MOST_BYTES:
        raise FileError(name, f"larger than the limit of {_MOST_BYTES // 2**20} MB")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise FileError(name, f"not valid JSON: {error}") from error
    if not isinstance(document, dict) or document.get("format") != f"forecaster-{kind}":
        raise FileError(name, f"not a Forecaster {kind} file")
    version = document.get("version")
    if not isinstance(version, int) or not 1 <= version <= newest_version:
        raise FileError(
            name, f"its format version is {version}; this release reads up to {newest_version}"
        )
    return document


def write_document(path: Path, kind: str, version: int, content: Document) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(str(path), f"cannot be written: {error.strerror}") from error
    write_text(path, dump_document(kind, version, content))


def read_document(path: Path, kind: str, newest_version: int) -> Document:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise FileError(str(path), f"cannot be read: {error.strerror}") from error
    return parse_document(str(path), data, kind, newest_version)
