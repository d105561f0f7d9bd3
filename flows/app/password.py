"""The app's password, kept as an scrypt hash, and the limit on guessing it."""

import hashlib
import hmac
import json
import secrets
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from denguecast.errors import InputError
from denguecast.store.disk import replace_files
from denguecast.store.versions import FORMAT_VERSION, require_readable
from denguecast.text.sentences import text

FILE = ".app/password.json"
LEAST_LENGTH, MOST_GUESSES, MOST_GUESSES_IN_ALL, GUESS_SECONDS = 10, 5, 50, 300
_COST = {"n": 2**15, "r": 8, "p": 3}


class TooManyGuessesError(Exception):
    """The password was not even compared."""


def _hashed(password: str, salt: str, cost: dict[str, int]) -> str:
    return hashlib.scrypt(password.encode(), salt=bytes.fromhex(salt), maxmem=2**27, **cost).hex()


def set_password(workdir: Path, password: str) -> None:
    if len(password) < LEAST_LENGTH:
        raise InputError(text("A password needs at least {n} characters.", n=LEAST_LENGTH))
    salt = secrets.token_hex(16)
    record = {
        "format_version": FORMAT_VERSION,
        "scrypt": _COST,
        "salt": salt,
        "hash": _hashed(password, salt, _COST),
    }
    replace_files(workdir, {FILE: json.dumps(record).encode()}, is_private=True)


@dataclass
class Password:
    """It is read once, so deleting its file opens no door in a running app."""

    record: dict
    _wrong: list[tuple[float, str]] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)
    # A dashboard sends the password with every request, and scrypt is slow by design.
    _key: bytes = field(default_factory=secrets.token_bytes)
    _right: bytes = b""

    @classmethod
    def of(cls, workdir: Path) -> "Password | None":
        try:
            record = json.loads((workdir / FILE).read_bytes())
        except FileNotFoundError:
            return None
        except ValueError:
            raise InputError(
                text("{path}: damaged. Set it again with `denguecast password`.", path=workdir / FILE)
            ) from None
        require_readable(record.get("format_version"), workdir / FILE)
        return cls(record)

    def is_right(self, guess: str, client: str) -> bool:
        with self._lock:  # One at a time, so that many at once are counted too.
            self._wrong = [each for each in self._wrong if time.monotonic() - each[0] < GUESS_SECONDS]
            # While many guess at once, each gets one try, and whoever has made no mistake still gets in.
            most = MOST_GUESSES if len(self._wrong) < MOST_GUESSES_IN_ALL else 1
            if sum(who == client for _, who in self._wrong) >= most:
                raise TooManyGuessesError
            quick = hmac.digest(self._key, guess.encode(), "sha256")
            if hmac.compare_digest(quick, self._right) or hmac.compare_digest(
                _hashed(guess, self.record["salt"], self.record["scrypt"]), self.record["hash"]
            ):
                self._right = quick
                return True
            self._wrong.append((time.monotonic(), client))
            return False
