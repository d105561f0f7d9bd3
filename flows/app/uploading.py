"""Reading a form of files as it streams in, so that limits hold before the disk fills."""

from collections.abc import Callable, Sequence

from fastapi import HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from denguecast.office.inbox import ROLES, Arrival
from denguecast.text.sentences import text

_MOST_SMALL_BYTES = 4096  # Of a part's headers, and of a field that is no file.


class _Parts:
    """A file's field is named for its role. The token must come before the first."""

    def __init__(self, arrival: Arrival, require_token: Callable[[str], None], fields: Sequence[str]) -> None:
        self.arrival, self.require_token, self.fields = arrival, require_token, fields
        self.token, self.is_complete = "", False
        self._begin()

    def _begin(self) -> None:
        self.head, self.value, self.name, self.is_file = b"", b"", "", False

    def _add_to_head(self, content: bytes) -> None:
        self.head += content
        _require_small(self.head)

    def _headers_done(self) -> None:
        lines = (line.partition(b"\0") for line in self.head.split(b"\n"))
        headers = {name.lower(): value for name, _, value in lines}
        _, options = parse_options_header(headers.get(b"content-disposition"))
        self.name = options.get(b"name", b"").decode(errors="replace")
        if file_name := options.get(b"filename"):
            self.require_token(self.token)
            if self.name not in self.fields:
                raise HTTPException(
                    400, text("Files belong in the fields {names}.", names=", ".join(self.fields))
                )
            # This is how browsers send a double quote.
            self.arrival.begin(self.name, file_name.decode(errors="replace").replace("%22", '"'))
            self.is_file = True

    def _data(self, content: bytes) -> None:
        if self.is_file:
            self.arrival.write(content)
        else:
            self.value += content
            _require_small(self.value)

    def _end(self) -> None:
        self.arrival.end()
        if self.name == "csrf":
            self.token = self.value.decode(errors="replace")

    def parser(self, boundary: bytes) -> MultipartParser:
        def header_value(data: bytes, start: int, end: int) -> None:
            self._add_to_head(b"\0" * (b"\0" not in self.head.rpartition(b"\n")[2]) + data[start:end])

        return MultipartParser(
            boundary,
            {
                "on_part_begin": self._begin,
                "on_header_field": lambda data, start, end: self._add_to_head(data[start:end]),
                "on_header_value": header_value,
                "on_header_end": lambda: self._add_to_head(b"\n"),
                "on_headers_finished": self._headers_done,
                "on_part_data": lambda data, start, end: self._data(data[start:end]),
                "on_part_end": self._end,
                "on_end": lambda: setattr(self, "is_complete", True),
            },
        )


def _require_small(content: bytes) -> None:
    if len(content) > _MOST_SMALL_BYTES:
        raise HTTPException(413, text("This form is too large."))


async def receive(request: Request, arrival: Arrival, fields: Sequence[str] = ROLES) -> None:
    parts = _Parts(arrival, lambda token: request.app.state.access.require_token(request, token), fields)
    boundary, received = parse_options_header(request.headers.get("Content-Type"))[1].get(b"boundary"), 0
    try:
        if boundary:
            parser = parts.parser(boundary)
            async for chunk in request.stream():
                await run_in_threadpool(parser.write, chunk)
                received += len(chunk)
                if received - arrival.total > (arrival.count + 16) * 2 * _MOST_SMALL_BYTES:
                    raise HTTPException(413, text("This form is too large."))
    except FormParserError:
        parts.is_complete = False
    finally:
        arrival.end()
    parts.require_token(parts.token)
    if not parts.is_complete:
        raise HTTPException(400, text("The upload did not arrive whole, so none of it was kept. Try again."))
