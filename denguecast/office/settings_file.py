"""Changing `denguecast.toml` for the user, with its comments and order kept."""

import json
import re
import tomllib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from denguecast.errors import InputError
from denguecast.request import SETTINGS_FILE, RunRequest
from denguecast.settings import matches, validated
from denguecast.settings.toml_files import read_toml, toml_text
from denguecast.store.disk import replace_files
from denguecast.text.questions import Choice, Question
from denguecast.text.sentences import text

# It marks the entries that go when their files do.
_ANSWERED = "# answered in the app"
_ANSWER = re.compile(
    rf"(?m)(?:^\r?\n)?^\[\[\w+\.files\]\] +{_ANSWERED}\r?\n((?:(?:[^\s\[#].*|[ \t]*\r?(?=\n\w))(?:\n|\Z))+)"
)

# A setting for all files names those that it was answered for.
_SHARED_ANSWER = re.compile(rf"(?m)^[^#\n]*= *\S+ +{_ANSWERED} for (\[.*\]) *\r?(?:\n|\Z)")


def _edit(request: RunRequest, change: Callable[[str], str]) -> None:
    """Only a valid result is written."""
    path = Path(request.config or request.folder.root / SETTINGS_FILE).resolve()
    with FileLock(path.with_name(f".{path.name}.lock")):
        if path.exists():
            read_toml(path)  # Its message for a fault is the better one.
        before = toml_text(path) if path.exists() else "format_version = 1\n"
        try:
            values = tomllib.loads(after := change(before))
        except (ValueError, TOMLKitError):
            raise InputError(
                text("{path} is laid out in a way that the app cannot change. Edit it by hand.", path=path)
            ) from None
        if after != before:
            validated(values, path.name)
            is_private = bool(values.get("chat", {}).get("urls")) or (
                path.exists() and not path.stat().st_mode & 0o044
            )
            replace_files(path.parent, {path.name: after.encode()}, is_private=is_private)


def _merged(content: str, values: Mapping[str, Any]) -> str:
    document, expected = tomlkit.parse(content), tomllib.loads(content)
    for each in (document, expected):
        _merge(each, values)
    # Tomlkit can put a value in another table when dotted keys and sections are mixed.
    if _filled(tomllib.loads(document.as_string())) != _filled(expected):
        raise ValueError
    return document.as_string()


def _filled(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    return {name: kept for name, value in table.items() if (kept := _filled(value)) not in ({}, [])}


def _merge(table: Any, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if value is None:
            table.pop(name, None)
        elif not isinstance(value, Mapping):
            table[name] = list(value) if isinstance(value, tuple) else value
        elif name in table:
            _merge(table[name], value)
        else:
            new: Any = tomlkit.inline_table() if isinstance(table, InlineTable) else {}
            _merge(new, value)
            table.update({name: new} if new else {})


def save(request: RunRequest, values: Mapping[str, Any]) -> None:
    """Set nested values. None removes one."""
    _edit(request, lambda content: _merged(content, values))


def save_shared_answers(
    request: RunRequest, answers: Mapping[str, Mapping[str, Any]], files: Collection[str]
) -> None:
    """Settings by section, which act on all files. They stay as long as any of `files` does."""

    def with_answers(content: str) -> str:
        document: Any = tomlkit.parse(_merged(content, answers))
        for section, values in answers.items():
            for name in () if isinstance(document[section], InlineTable) else values:
                remark = f"{_ANSWERED} for {json.dumps(sorted(files), ensure_ascii=False)}"
                value = tomlkit.item(values[name])
                value.trivia.comment_ws, value.trivia.comment = "  ", remark
                document[section][name] = value
        return document.as_string()

    _edit(request, with_answers)


def save_answer(request: RunRequest, question: Question, choice: Choice) -> None:
    """For the files that the question names."""
    first, rest = question.toml(choice).split("\n", 1)

    def with_answer(content: str) -> str:
        try:
            tomllib.loads(longer := f"{content}\n{first}  {_ANSWERED}\n{rest}\n")
        except tomllib.TOMLDecodeError:  # The section or its list is written inline.
            entries = tomlkit.array()
            entries.extend([*tomllib.loads(content)[question.section].get("files", []), tomllib.loads(rest)])
            return _merged(content, {question.section: {"files": entries}})
        return longer

    _edit(request, with_answer)


def forget_answers(request: RunRequest, files_left: Collection[str]) -> None:
    """Otherwise an answer would silently apply to a later file of the same name."""

    def if_needed(answer: re.Match[str]) -> str:
        return answer[0] * any(matches(tomllib.loads(answer[1]), name) for name in files_left)

    def if_any_is_left(answer: re.Match[str]) -> str:
        with suppress(ValueError):
            return answer[0] * any(name in files_left for name in json.loads(answer[1]))
        return answer[0]

    # A fault in the settings must not keep anyone from withdrawing a file.
    with suppress(InputError):
        _edit(request, lambda content: _SHARED_ANSWER.sub(if_any_is_left, _ANSWER.sub(if_needed, content)))
