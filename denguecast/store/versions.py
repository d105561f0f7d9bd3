"""The format version that is stamped on every table, model and run."""

from denguecast.errors import InputError

FORMAT_VERSION = 1


class NewerFormatError(InputError):
    """Written by a later version: it must be neither read nor worked around."""


def require_readable(version: object, where: object) -> None:
    if not isinstance(version, int):
        raise InputError(f"{where}: has no format version, so denguecast did not write it. Move it away.")
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{where}: has format version {version}, from a newer denguecast; this one reads up to "
            f"{FORMAT_VERSION}. Upgrade denguecast."
        )
