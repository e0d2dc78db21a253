"""Fetching one file over HTTP, with patient retries and the true cause of a failure."""

import time
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

_PAUSES = (1.0, 4.0)  # seconds before the second and the third attempt
_LONGEST_PAUSE = 60  # a repository that asks for more is not waited for
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_MEANINGS = {
    401: "it wants a user name and password",
    403: "it refuses access",
    404: "it does not have the file",
    407: "the proxy wants a user name and password",
    429: "it limits how often it may be asked",
}


class DownloadFailed(Exception):
    """The message is the cause. It never quotes the address, which may hold a password."""

    def __init__(self, cause: str, may_pass: bool, asked_pause: float = 0) -> None:
        super().__init__(cause)
        self.may_pass, self.asked_pause = may_pass, asked_pause


def fetch(url: str, path: Path) -> None:
    for pause in _PAUSES:
        try:
            return _attempt(url, path)
        except DownloadFailed as failure:
            if not failure.may_pass or failure.asked_pause > _LONGEST_PAUSE:
                raise
            time.sleep(max(pause, failure.asked_pause))
    _attempt(url, path)


def _attempt(url: str, path: Path) -> None:
    try:
        with requests.get(url, stream=True, timeout=60) as response:
            if response.status_code != HTTPStatus.OK:
                raise _refusal(response)
            with path.open("wb") as file:
                file.writelines(response.iter_content(1 << 16))
    except requests.exceptions.SSLError:
        raise DownloadFailed("the repository's certificate could not be verified", may_pass=False) from None
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = f"the repository could not be reached ({type(error).__name__})"
        raise DownloadFailed(cause, may_pass=True) from None
    except requests.exceptions.ChunkedEncodingError:
        raise DownloadFailed("the connection broke off", may_pass=True) from None
    except requests.RequestException as error:
        cause = f"the repository's address is not usable ({type(error).__name__})"
        raise DownloadFailed(cause, may_pass=False) from None


def _refusal(response: requests.Response) -> DownloadFailed:
    status, pause = response.status_code, 0.0
    with suppress(InvalidHeader):  # Retry-After is seconds or a date
        pause = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    meaning = _MEANINGS.get(status, "it is out of service" if status >= 500 else "it sent no file")
    waiting = f", and asks to wait {pause:.0f} s" if pause else ""
    return DownloadFailed(f"the repository answered {status}: {meaning}{waiting}", status in _PASSING, pause)
