"""Fetch one file over HTTP, whole or not at all."""

import ssl
from collections.abc import Callable
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

import certifi

from georain.core.version import __version__

_TIMEOUT_S = 30
_ATTEMPTS = 3
_CHUNK_BYTES = 1 << 18


class TransferError(Exception):
    """The file did not arrive. The message says why, as the end of a sentence."""

    def __init__(self, cause: str, *, status: int | None = None, temporary: bool = False) -> None:
        super().__init__(cause)
        #: The HTTP status, if the server refused.
        self.status = status
        self.temporary = temporary


def download(url: str, path: Path, report: Callable[[float], None]) -> None:
    """Write the file at `url` to `path`. An `OSError` is always about `path`."""
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            with _response(url) as response:
                return _copy(response, path, report)
        except TransferError as error:
            if not error.temporary or attempt == _ATTEMPTS:
                raise
    return None


def _response(url: str) -> HTTPResponse:
    context = None
    if url.lower().startswith("https:"):
        # Python on macOS comes with no certificates, and a company's own are only in the system.
        context = ssl.create_default_context()
        context.load_verify_locations(certifi.where())
    try:
        request = Request(url, headers={"User-Agent": f"georain/{__version__}"})
        return urlopen(request, timeout=_TIMEOUT_S, context=context)
    except HTTPError as error:
        error.close()
        cause = f"the server answered with error {error.code}"
        raise TransferError(cause, status=error.code, temporary=error.code >= 500) from error
    except URLError as error:
        reason = getattr(error.reason, "strerror", None) or error.reason
        raise TransferError(f"the server cannot be reached ({reason})") from error
    except (OSError, HTTPException, ValueError) as error:
        cause = f"the server did not answer ({error})"
        raise TransferError(cause, temporary=isinstance(error, ConnectionError)) from error


def _copy(response: HTTPResponse, path: Path, report: Callable[[float], None]) -> None:
    expected, received = response.length, 0
    cut = TransferError("the transfer was cut before its end", temporary=True)
    with path.open("wb") as file:
        while True:
            try:
                chunk = response.read(_CHUNK_BYTES)
            except (OSError, HTTPException) as error:
                raise cut from error
            if not chunk:
                break
            received += file.write(chunk)
            report(received / expected if expected else 0.0)
    if expected is not None and received < expected:
        raise cut
