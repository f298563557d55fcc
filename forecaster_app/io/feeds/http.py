"""Fetching over HTTP, with time-outs and back-off, and telling a service's data from a web page."""

from __future__ import annotations

import json
import re
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests

import forecaster_app
from forecaster_app.io.feeds.pacing import Pace
from forecaster_app.io.reading import limits
from forecaster_app.pausing import pause_for_window
from forecaster_app.physics.types import ForecasterError

_LONGEST_WAIT_S = 60.0
_LONGEST_DOWNLOAD_S = 900.0
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_NOTICE_BYTES = 20_000
_PAGE = re.compile(rb"<(!doctype\s+html|html|head|body|form|title|script|h1)\b", re.IGNORECASE)
_BUSY = re.compile(rb"too busy|over capacity|try (again )?later|(quota|limit) exceeded", re.I)
MOVED = "the address is gone (404): the service may have moved its files"


class FeedError(ForecasterError):
    """Names the host and the cause, never a query or a header: those can hold keys."""

    def __init__(self, url: str, cause: str, retry_after_s: float = 0.0) -> None:
        super().__init__(f"{urlsplit(url).hostname}: {cause}")
        self.retry_after_s = retry_after_s


class Reply(NamedTuple):
    status: int
    body: bytes

    @property
    def is_page(self) -> bool:
        start = self.body[:2000].removeprefix(b"\xef\xbb\xbf").lstrip()
        return start.startswith(b"<") and bool(_PAGE.search(start))

    @property
    def says_busy(self) -> bool:
        """Some services say so in a page with status 200, and KNMI's gateway with 403."""
        return len(self.body) < _NOTICE_BYTES and bool(_BUSY.search(self.body))


@dataclass(frozen=True)
class Fetcher:
    timeout_s: float = 30.0
    first_wait_s: float = 1.0
    stop: threading.Event = field(default_factory=threading.Event)
    attempts: int = 4
    pace: Pace | None = None

    def get(
        self,
        url: str,
        params: dict[str, Any] | None = None,
        headers: dict[str, str] | None = None,
        must_exist: bool = False,
    ) -> bytes | None:
        """Return data; None if the reply is empty, or the file is not there and need not be."""
        reply = self.ask(url, params, headers)
        if reply.status == 404:
            if must_exist:
                raise FeedError(url, MOVED)
            return None
        if reply.is_page:
            raise FeedError(url, "a web page came instead of data; the network may want a log-in")
        return reply.body or None

    def get_json(
        self, url: str, params: dict[str, Any] | None = None, headers: dict[str, str] | None = None
    ) -> dict[str, Any]:
        return parse_json(url, self.get(url, params, headers, must_exist=True) or b"")

    def ask(
        self,
        url: str,
        params: dict[str, Any] | None = None,
        headers: dict[str, str] | None = None,
        expected: tuple[int, ...] = (404,),
    ) -> Reply:
        """Return a reply of success or of an `expected` status, trying again while a fault may pass.

        A key goes to this host only: requests drops `Authorization` when redirected to another.
        """
        headers = {"User-Agent": f"forecaster/{forecaster_app.__version__}", **(headers or {})}
        for attempt in range(1, self.attempts + 1):
            wait_s = self.first_wait_s * 2 ** (attempt - 1)
            pause_for_window()
            self._wait_for_turn(url)
            try:
                with requests.get(
                    url, params, headers=headers, timeout=self.timeout_s, stream=True
                ) as answer:
                    wait_s = max(wait_s, _retry_after_s(answer.headers.get("Retry-After", "")))
                    reply = Reply(answer.status_code, self._body(url, answer))
                cause = f"the server answered {reply.status}"
                if reply.says_busy:
                    cause = f"the server is too busy, or the allowance is spent ({reply.status})"
                elif reply.status < 400 or reply.status in expected:
                    return reply
                elif reply.status in (401, 403) and "Authorization" in headers:
                    raise FeedError(url, f"{cause}, refusing the key")
                elif reply.status not in _PASSING:
                    raise FeedError(url, cause)
            except requests.Timeout:
                cause = f"no answer within {self.timeout_s:g} s"
            except requests.exceptions.ChunkedEncodingError:
                cause = "the download was cut off"
            except requests.RequestException as error:
                cause = f"no connection ({type(error).__name__})"
            if wait_s > _LONGEST_WAIT_S:
                raise FeedError(url, f"{cause}, and asks to wait {wait_s:.0f} s", wait_s)
            if attempt == self.attempts or self.stop.wait(wait_s):
                break
        raise FeedError(url, cause, wait_s)

    def _wait_for_turn(self, url: str) -> None:
        while not self.stop.is_set():
            wait_s = self.pace.take_turn() if self.pace else 0
            if wait_s == 0:
                return
            if wait_s > _LONGEST_WAIT_S:
                cause = f"the service's rate limit allows no more for {wait_s / 60:.0f} min"
                raise FeedError(url, cause, wait_s)
            self.stop.wait(wait_s)
        raise FeedError(url, "the download was stopped")

    def _body(self, url: str, answer: requests.Response) -> bytes:
        body, deadline = bytearray(), time.monotonic() + _LONGEST_DOWNLOAD_S
        for chunk in answer.iter_content(2**16):
            body += chunk
            if len(body) > limits.FILE_BYTES or time.monotonic() > deadline or self.stop.is_set():
                raise FeedError(url, "the download was stopped: too large or too slow")
        return bytes(body)


def parse_json(url: str, body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(document := json.loads(body), dict):
            return document
    raise FeedError(url, "the reply is not the documented JSON")


def _retry_after_s(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    return 0.0
