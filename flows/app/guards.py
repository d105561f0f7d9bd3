"""Who may ask, and who may write."""

import base64
import hmac
import ipaddress
import re
import secrets
import socket
import time
from collections.abc import Collection
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse, RedirectResponse, Response
from starlette.datastructures import FormData, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from denguecast.text.sentences import text
from flows.app.password import GUESS_SECONDS, Password, TooManyGuessesError

SESSION_COOKIE, SESSION_SECONDS = "denguecast_session", 12 * 3600
MOST_FORM_BYTES, _MOST_FIELDS = 2**20, 20_000
Network = ipaddress.IPv4Network | ipaddress.IPv6Network
_THIS_MACHINE = (ipaddress.ip_network("127.0.0.0/8"), ipaddress.ip_network("::1"))
_OPEN_TO_ALL = ("/healthz", "/login", "/static/app.css", "/static/app.js")
# What proxies and tunnels add to a request, and no browser does.
_FORWARDED = re.compile(
    r"forwarded|via|.*-forwarded-.*|.*(real|client|connecting|originating|remote)-?(ip|addr)|x-original-.*"
    r"|cdn-loop|(cf|tailscale|ngrok|x-envoy|x-amzn|x-arr|x-azure)-.*"
)
_NO_PASSWORD = (
    "This request came through a proxy or a tunnel, and no password is set. "
    "Run `denguecast password` in the work folder, and start the app again."
)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; form-action "
        "'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    return address.is_loopback if (address := _address(host)) else host.lower() == "localhost"


def _address(typed: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(typed)
    except ValueError:
        return None


class Access:
    """`host` is what the app listens on, and `names` what a proxy may call it."""

    def __init__(
        self, host: str, names: Collection[str], password: Password | None, proxies: Collection[Network] = ()
    ) -> None:
        self._proxies = [*proxies, *(_THIS_MACHINE if names else ())]
        self.password, self.is_shared = password, not is_loopback(host)
        self.names = {name.lower() for name in (*names, host, *[socket.gethostname()] * self.is_shared)}
        self._key, self._sessions = secrets.token_bytes(32), dict[str, float]()

    def knows(self, host_header: str) -> bool:
        """A foreign site can point its own name at this machine, but it cannot be a bare address."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        is_ours = is_loopback(name) or name in self.names or (self.is_shared and bool(_address(name)))
        return is_ours and not set(host_header) & set("@/?#")

    def token(self, request: Request) -> str:
        """Forms carry it. Another site cannot read our pages, and so cannot learn it."""
        session = request.cookies.get(SESSION_COOKIE, "") if self.password else ""
        return hmac.digest(self._key, session.encode(), "sha256").hex()

    def require_token(self, request: Request, given: object) -> None:
        given = request.headers.get("X-CSRF-Token", given)
        if not hmac.compare_digest(str(given).encode(), self.token(request).encode()):
            raise HTTPException(
                403, text("This form is out of date. Go back, reload the page and try again.")
            )

    def new_session(self) -> str:
        self._sessions[session := secrets.token_urlsafe(32)] = time.time() + SESSION_SECONDS
        return session

    def end_session(self, request: Request) -> None:
        self._sessions.pop(request.cookies.get(SESSION_COOKIE, ""), None)

    def is_signed_in(self, request: Request) -> bool:
        return self._sessions.get(request.cookies.get(SESSION_COOKIE, ""), 0) > time.time()

    def is_right(self, guess: str, request: Request) -> bool:
        return bool(self.password and self.password.is_right(guess, self._client(request)))

    def _client(self, request: Request) -> str:
        """Each proxy adds whom it heard from, so only the entries that our own proxies added are believed."""
        forwarded = ",".join(request.headers.getlist("X-Forwarded-For")) or request.headers.get(
            "X-Real-IP", ""
        )
        client = ""
        for hop in [request.client.host if request.client else "", *reversed(forwarded.split(","))]:
            if not (address := _address(re.sub(r"^\[|\].*|(?<=\.)(\d+):\d+$", r"\1", hop.strip()))):
                break
            address = getattr(address, "ipv4_mapped", None) or address
            # One person has a whole /64 of IPv6 addresses.
            client = str(ipaddress.ip_network((address, 64 if address.version == 6 else 32), strict=False))
            if not any(address in proxy for proxy in self._proxies):
                break
        return client


class Guard:
    """It stands before every route."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        if scope["type"] == "http":
            # The server leaves out the body of its answer to HEAD.
            scope = {**scope, "method": "GET"} if scope["method"] == "HEAD" else scope
            await (await self._refusal(Request(scope)) or self.app)(scope, receive, with_headers)

    async def _refusal(self, request: Request) -> Response | None:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self.access.knows(host):
            return PlainTextResponse("Unknown host. A proxy's name belongs in `app.hosts`.", 400)
        if request.method != "GET" and origin not in (
            None,
            f"http://{host}",
            f"https://{host}",
        ):
            return PlainTextResponse("Writes from another site are refused.", 403)
        path = request.scope["path"]
        if not self.access.password:
            is_forwarded = path != "/healthz" and any(map(_FORWARDED.fullmatch, request.headers))
            return PlainTextResponse(_NO_PASSWORD, 403) if is_forwarded else None
        return None if path in _OPEN_TO_ALL or self.access.is_signed_in(request) else await self._ask(request)

    async def _ask(self, request: Request) -> Response | None:
        """A browser is sent to the sign-in page, which any other client would save as its download."""
        if guess := _basic_password(request):
            try:
                if await run_in_threadpool(self.access.is_right, guess, request):
                    return None
            except TooManyGuessesError:
                return PlainTextResponse(
                    "Too many wrong passwords.", 429, {"Retry-After": str(GUESS_SECONDS)}
                )
        elif _is_browser(request) and not request.scope["path"].startswith("/api/"):
            return RedirectResponse("/login", 303)
        return PlainTextResponse(
            "A password is needed.", 401, {"WWW-Authenticate": 'Basic realm="denguecast"'}
        )


def _is_browser(request: Request) -> bool:
    """Some libraries ask for HTML first too, but never for XHTML as browsers do."""
    accepted = request.headers.get("Accept", "")
    return accepted == "text/html" or "application/xhtml+xml" in accepted


def _basic_password(request: Request) -> str:
    encoded = request.headers.get("Authorization", "").partition(" ")[2]
    try:
        return base64.b64decode(encoded).decode().partition(":")[2]
    except ValueError:
        return ""


async def _checked_form(request: Request) -> FormData:
    length = request.headers.get("Content-Length", "0")
    if "Transfer-Encoding" in request.headers or not length.isdecimal() or int(length) > MOST_FORM_BYTES:
        raise HTTPException(413, text("This form is too large."))
    form = await request.form(max_files=0, max_fields=_MOST_FIELDS)
    request.app.state.access.require_token(request, form.get("csrf"))
    return form


# Every route that writes takes one, except the upload, which checks the token as it streams.
Form = Annotated[FormData, Depends(_checked_form)]
