"""The format version that is stamped on every table, model and run."""

from denguecast.errors import InputError
from denguecast.text.sentences import text

FORMAT_VERSION = 1
# Version 1 of a model has its support vectors in the estimator; version 2 has them beside it, unscaled.
MODEL_VERSION = 2


class NewerFormatError(InputError):
    """Written by a later version: it must be neither read nor worked around."""


def require_readable(version: object, where: object, newest: int = FORMAT_VERSION) -> None:
    if not isinstance(version, int):
        raise InputError(
            text("{where}: has no format version, so denguecast did not write it. Move it away.", where=where)
        )
    if version > newest:
        raise NewerFormatError(
            text(
                "{where}: has format version {version}, from a newer denguecast; this one reads up to "
                "{format_version}. Upgrade denguecast.",
                where=where,
                version=version,
                format_version=newest,
            )
        )
