"""Where downloads are kept, within a bounded size."""

import re
from contextlib import suppress
from pathlib import Path

from forecaster_app.io.atomic import replacing
from forecaster_app.pausing import pause_for_window


def local_path(folder: Path, name: str) -> Path:
    """Return where a server's file goes; its name cannot lead out of the folder."""
    return folder / re.sub(r"[^\w.,+-]", "_", name, flags=re.ASCII).lstrip(".")[-200:]


def store(path: Path, body: bytes) -> Path:
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(body)
    return path


def trim_cache(folder: Path, most_mb: float) -> None:
    """Delete the oldest files until the folder is within its limit."""
    files = []
    for path in folder.rglob("*"):
        pause_for_window()
        with suppress(OSError):
            if path.is_file():
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
    excess = sum(size for _, size, _ in files) - most_mb * 2**20
    for _, size, path in sorted(files):
        if excess <= 0:
            break
        with suppress(OSError):
            path.unlink()
            excess -= size
