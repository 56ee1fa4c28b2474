"""Getting one file, whole and unharmed or not at all."""

import hashlib
import re
import time
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import requests

from gaitkit._console import tell
from gaitkit._files import make_folder
from gaitkit.io._datasets._source import Remote
from gaitkit.io._formats._edf import edf_seconds

Report = Callable[[int, int], None]

_CHUNK_BYTES = 1 << 14  # a transfer that is cut loses its last chunk
_TIMEOUT_S = 60
_WAITS_S = (1, 2, 4)  # between tries that bring nothing new
_LONGEST_WAIT_S = 300
_AGAIN = "Run the command again: finished files are kept."
_ABSENT = (403, 404)  # S3 may answer 403 for a file that it does not have
_PASSING = (408, 425, 429)  # besides the server's own faults, from 500 on


class DownloadError(OSError):
    """A file could not be had. The message names the cause and the mend."""


class _Damaged(ValueError):
    pass


def is_intact(remote: Remote, folder: Path) -> bool:
    try:
        _require_sound(remote, remote.under(folder), remote.under(folder).suffix)
    except (_Damaged, FileNotFoundError, IsADirectoryError):
        return False
    return True


def download(remote: Remote, address: str, folder: Path, report: Report) -> bool:
    """Fetch a file that is not there. Return False if it is optional and the server lacks it."""
    url, file = f"{address.rstrip('/')}/{remote.path}", remote.under(folder)
    make_folder(file.parent)
    transfer = _Transfer(url, file.with_name(f".{file.name}.partial"), report)
    # What an earlier command left can be trusted only if the whole can be verified.
    is_verifiable = bool(remote.checksum) or file.suffix == ".zip"
    if not is_verifiable:
        transfer.discard()
    try:
        if not _try_until_whole(remote, transfer, file.suffix):
            return False
        transfer.partial.replace(file)
        return True
    finally:
        if not (is_verifiable and transfer.can_resume):
            transfer.discard()


@dataclass
class _Transfer:
    url: str
    partial: Path
    report: Report
    can_resume: bool = True
    """Until the server shows that it cannot."""
    version: str | None = None
    """The server's name for the file's state, so that parts of two versions are not joined."""

    @property
    def size(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def discard(self) -> None:
        self.partial.unlink(missing_ok=True)

    def go_on(self) -> None:
        """Ask for what is missing. A server that cannot send a part sends it all."""
        done, headers = self.size, {"Accept-Encoding": "identity"}
        if done:
            headers["Range"] = f"bytes={done}-"
            headers |= {"If-Range": self.version} if self.version else {}
        with requests.get(self.url, headers=headers, stream=True, timeout=_TIMEOUT_S) as answer:
            if done and answer.status_code == 416:  # nothing is missing
                return
            answer.raise_for_status()
            said = answer.headers
            if answer.status_code != 206:
                self.can_resume = not done and said.get("Accept-Ranges") == "bytes"
                done, total = 0, int(said.get("Content-Length") or 0)
            elif part := re.match(rf"bytes {done}-(\d+)/(\d*)", said.get("Content-Range", "")):
                self.can_resume, total = True, int(part[2] or int(part[1]) + 1)
            else:
                raise _Damaged("the server sent another part than the one asked for")
            tag = said.get("ETag", "W/")
            self.version = said.get("Last-Modified") if tag.startswith("W/") else tag
            total *= "Content-Encoding" not in said
            with self.partial.open("ab" if done else "wb") as stream:
                for chunk in answer.iter_content(_CHUNK_BYTES):
                    done += stream.write(chunk)
                    self.report(done, total)
        if done < total:
            raise requests.exceptions.ChunkedEncodingError


def _try_until_whole(remote: Remote, transfer: _Transfer, suffix: str) -> bool:
    waits, furthest = list(_WAITS_S), transfer.size
    while True:
        asked_s = 0.0
        try:
            transfer.go_on()
            _require_sound(remote, transfer.partial, suffix)
            return True
        except requests.HTTPError as error:
            assert error.response is not None
            status, asked_s = error.response.status_code, _retry_after(error.response)
            if status in _ABSENT and remote.optional:
                return False
            cause, mend = f"the server answered {status}", _AGAIN
            if status < 500 and status not in _PASSING:
                waits, mend = [], "If the files have moved, give --mirror."
            elif asked_s > _LONGEST_WAIT_S:
                waits, mend = [], f"It asks for a pause of {asked_s / 60:.0f} minutes. {_AGAIN}"
        except requests.exceptions.ChunkedEncodingError:
            cause, mend = "the download was cut off", _AGAIN
        except requests.RequestException as error:
            cause, mend = f"no answer ({type(error).__name__})", f"Check your connection. {_AGAIN}"
        except _Damaged as error:
            transfer.discard()
            cause, mend = f"{error}, so it was discarded", _AGAIN
        if transfer.size > furthest:
            waits, furthest = list(_WAITS_S), transfer.size
        if not waits:
            raise DownloadError(f"{transfer.url}: {cause}. {mend}")
        wait_s = max(waits.pop(0), asked_s)
        tell(f"{remote.path}: {cause}. Trying again in {wait_s:.0f} s.")
        time.sleep(wait_s)


def _retry_after(answer: requests.Response) -> float:
    """The seconds that a server asks for, as a number or as a date."""
    said = answer.headers.get("Retry-After", "").strip()
    if said.isdecimal():
        return float(said)
    date = parsedate_tz(said)
    return mktime_tz(date) - time.time() if date else 0.0


def _require_sound(remote: Remote, file: Path, suffix: str) -> None:
    with file.open("rb") as opened:
        header = opened.read(256)
        if not header or header.lstrip().lower().startswith((b"<!doctype html", b"<html")):
            raise _Damaged("the server sent a web page or nothing, and not the file")
        if remote.checksum:
            opened.seek(0)
            algorithm, _, expected = remote.checksum.lower().partition(":")
            if hashlib.file_digest(opened, algorithm).hexdigest() != expected:
                raise _Damaged("its checksum is wrong")
        elif suffix == ".zip" and not _is_whole_zip(file):
            raise _Damaged("the archive is damaged")
        elif suffix == ".edf" and not _is_whole_edf(file):
            raise _Damaged("the recording is not as long as its header says")


def _is_whole_zip(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return False


def _is_whole_edf(file: Path) -> bool:
    try:
        held_s, said_s = edf_seconds(file)
    except (ValueError, ZeroDivisionError):
        return False
    return held_s >= said_s
