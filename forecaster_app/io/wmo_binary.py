"""Messages of WMO's binary codes, GRIB and BUFR, opened with ecCodes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from forecaster_app.io.errors import FileError
from forecaster_app.io.payload import Payload

_LOCK = threading.RLock()
"""Not every build of ecCodes may be called from two threads."""


def split_messages(payload: Payload, code: bytes) -> Iterator[bytes | FileError]:
    """Yield each whole message, skipping bulletin headers; a cut one is yielded as an error."""
    data = payload.data
    start = data.find(code)
    while start >= 0:
        is_grib_2 = code == b"GRIB" and data[start + 7 : start + 8] == b"\x02"
        size = data[start + 8 : start + 16] if is_grib_2 else data[start + 4 : start + 7]
        end = start + int.from_bytes(size)
        if end > start + 16 and data[end - 4 : end] == b"7777":
            yield data[start:end]
        else:
            yield payload.error("the message is cut short or damaged", f"byte {start}")
            end = start + 4
        start = data.find(code, end)


@contextmanager
def opened(message: bytes) -> Iterator[tuple[Any, int]]:
    """Yield the ecCodes module and a handle to the message."""
    # ecCodes' wheels bring a PROJ of their own, which pyproj crashes on unless it is loaded first.
    import pyproj  # noqa: F401, I001
    import eccodes

    with _LOCK:
        handle = eccodes.codes_new_from_message(message)
        try:
            yield eccodes, handle
        finally:
            eccodes.codes_release(handle)
