"""What every route needs: the work folder, the reader's language, and pages."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

import fastapi
import jinja2
from fastapi.responses import HTMLResponse, RedirectResponse

from denguecast.office.inbox import Inbox
from denguecast.request import RunRequest
from denguecast.settings import load_language
from denguecast.store.runs import Run, open_run
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.text.sentences import languages, text
from flows.app.runner import Runner

LANGUAGE_COOKIE = "denguecast_language"
_TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("flows.app"), jinja2.PackageLoader("denguecast.outputs.page")]
    ),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


@dataclass(frozen=True, eq=False)
class Published:
    """A run that can be a cache's key. A published run never changes."""

    run: Run


@lru_cache(maxsize=8)
def _published(path: Path, _changed: int) -> Published:
    return Published(open_run(path))


@dataclass(frozen=True)
class Visit:
    http: fastapi.Request

    @property
    def request(self) -> RunRequest:
        return self.http.app.state.request

    @property
    def runner(self) -> Runner:
        return self.http.app.state.runner

    @property
    def inbox(self) -> Inbox:
        return Inbox(self.request)

    @property
    def has_cases(self) -> bool:
        request = self.request
        return bool(request.cases or request.sample or any(request.folder.raw("cases").glob("[!.]*")))

    @property
    def sample_folder(self) -> Workdir:
        """The sample has a work folder of its own, so that it never enters the office's record."""
        return Workdir(self.request.folder.root / ".app" / "sample")

    @property
    def folder(self) -> Workdir:
        """The one whose runs are shown."""
        own = self.request.folder
        return (
            own
            if (own.current / "run.json").exists() or not self.sample_folder.latest.exists()
            else self.sample_folder
        )

    def latest(self) -> Published | None:
        try:
            # A work folder that was copied may have lost its link.
            current = self.folder.current
            path = (
                current if current.exists() else max(self.folder.runs.glob("[!.]*/"), default=current)
            ).resolve()
            manifest = _published(path, (path / "run.json").stat().st_mtime_ns).run.manifest
            # Where `latest` is a copy, reading it would keep Windows from replacing it.
            path = own if (own := self.folder.runs / manifest["run_id"]).is_dir() else path
            return _published(path, (path / "run.json").stat().st_mtime_ns)
        except FileNotFoundError:
            return None

    def required_run(self) -> Published:
        if (latest := self.latest()) is None:
            raise fastapi.HTTPException(404, text("There is no bulletin yet."))
        return latest

    @property
    def t(self) -> Language:
        """The reader's choice, or else the office's, or else the browser's."""
        chosen = self.http.query_params.get("lang") or self.http.cookies.get(LANGUAGE_COOKIE)
        browser = self.http.headers.get("Accept-Language", "")[:2].lower()
        codes = (chosen, self.request.lang or load_language(self.request.settings_file, ""), browser, "en")
        return Language(next(code for code in codes if code in _languages()))

    def for_a_run(self) -> RunRequest:
        """Until the office chooses a language for its bulletins, they follow the page's."""
        return replace(
            self.request, lang=self.request.lang or load_language(self.request.settings_file, self.t.code)
        )

    def _language_link(self, code: str) -> str:
        is_page = self.http.method == "GET"
        return f"?{self.http.url.include_query_params(lang=code).query}" if is_page else f"/?lang={code}"

    def page(self, template: str, status: int = 200, **values: Any) -> HTMLResponse:
        access, t = self.http.app.state.access, values.pop("t", None) or self.t
        shared = {
            "t": t,
            "csrf": access.token(self.http),
            "path": self.http.scope["path"],
            "language_link": self._language_link,
            "languages": _languages(),
            "is_signed_in": access.is_signed_in(self.http),
            "is_locked": bool(access.password) and not access.is_signed_in(self.http),
            "is_running": self.runner.is_running,
            "outbox": lambda: self.request.courier(t.code).waiting(),
        }
        response = HTMLResponse(_TEMPLATES.get_template(template).render(shared | values), status)
        if self.http.query_params.get("lang") == t.code:
            response.set_cookie(LANGUAGE_COOKIE, t.code, max_age=365 * 86400, httponly=True, samesite="lax")
        return response


@lru_cache
def _languages() -> dict[str, str]:
    from babel import Locale

    return {code: Locale.parse(code).display_name or code for code in languages()}


async def _visit(http: fastapi.Request) -> Visit:
    return Visit(http)


Visiting = Annotated[Visit, fastapi.Depends(_visit)]


def go_to(path: str) -> RedirectResponse:
    return RedirectResponse(path, 303)
