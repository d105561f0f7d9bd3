"""Putting the app together: its guards, its routes, signing in, and how errors are shown."""

from importlib.metadata import version
from pathlib import Path

import fastapi
from fastapi import APIRouter, FastAPI, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from denguecast.errors import InputError
from denguecast.office.inbox import TooLargeError
from denguecast.request import RunRequest
from denguecast.settings import load_section
from denguecast.text.sentences import Text, text
from flows.app import api, backups, bulletins, counts, files, forms, what_if
from flows.app.guards import SESSION_COOKIE, SESSION_SECONDS, Access, Form, Guard, is_loopback
from flows.app.password import GUESS_SECONDS, Password, TooManyGuessesError
from flows.app.runner import Runner
from flows.app.site import Visit, Visiting, go_to

_router = APIRouter()
# The last takes any file's name.
ROUTERS = (
    _router,
    files.router,
    forms.router,
    what_if.router,
    counts.router,
    backups.router,
    bulletins.router,
)


def make_app(request: RunRequest, host: str = "127.0.0.1") -> FastAPI:
    sharing, password = load_section(request.settings_file, "app"), Password.of(request.folder.root)
    if not password and (sharing.hosts or sharing.proxies or not is_loopback(host)):
        raise InputError(
            text(
                "Other machines could reach the app, so it needs a password. Set one with `denguecast "
                "password`."
            )
        )
    app = FastAPI(
        title="denguecast",
        version=version("denguecast"),
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.request, app.state.access = request, Access(host, sharing.hosts, password, sharing.proxies)
    app.state.runner = Runner(request.folder.root / ".app")
    app.add_middleware(Guard, access=app.state.access)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(api.router)
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    for kind in (InputError, HTTPException, RequestValidationError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    return app


@_router.get("/healthz")
async def healthz() -> dict[str, str]:
    return {"status": "ok"}


@_router.get("/docs")
async def api_docs() -> Response:
    return go_to("/api/docs")


@_router.get("/login")
def show_login(visit: Visiting) -> Response:
    return visit.page("login.html", problem="") if visit.http.app.state.access.password else go_to("/")


@_router.post("/login")
def login(visit: Visiting, form: Form) -> Response:
    access = visit.http.app.state.access
    try:
        if not access.is_right(str(form.get("password", "")), visit.http):
            return visit.page("login.html", 401, problem=text("That is not the password."))
    except TooManyGuessesError:
        return visit.page(
            "login.html",
            429,
            problem=text("Too many wrong passwords. Wait {n} minutes.", n=GUESS_SECONDS // 60),
        )
    response, is_secure = go_to("/"), visit.http.headers.get("Origin", "").startswith("https:")
    response.set_cookie(
        SESSION_COOKIE, access.new_session(), SESSION_SECONDS, httponly=True, samesite="lax", secure=is_secure
    )
    return response


@_router.post("/logout")
def logout(visit: Visiting, _: Form) -> Response:
    visit.http.app.state.access.end_session(visit.http)
    return go_to("/login")


def _explain(http: fastapi.Request, error: Exception) -> Response:
    why: str
    if isinstance(error, InputError):
        status, why = 413 if isinstance(error, TooLargeError) else 400, error.text
    elif isinstance(error, HTTPException):
        status, why = (
            error.status_code,
            error.detail if isinstance(error.detail, Text) else text("There is no such page."),
        )
    elif isinstance(error, OSError):
        status, why = (
            500,
            text(
                "A file could not be read or written ({why}). Check the disk's free space, and close the "
                "file if it is open.",
                why=error.strerror,
            ),
        )
    else:
        status, why = 400, text("A value in the form is not valid. Go back and correct it.")
    if http.scope["path"].startswith("/api/"):
        return JSONResponse({"detail": str(why)}, status)
    return Visit(http).page("problem.html", status, problem=why)
