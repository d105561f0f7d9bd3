"""The short forms: the office, its actions, populations, and where messages go."""

from urllib.parse import parse_qsl

from fastapi import APIRouter, Response

from denguecast.alerts.levels import LEVELS
from denguecast.errors import InputError
from denguecast.office.populations import save_populations
from denguecast.office.review import review
from denguecast.office.settings_file import save
from denguecast.services.chat import service_name, service_of
from denguecast.settings import OpenMeteoSettings
from denguecast.store.disk import digest
from denguecast.text.language import Language
from denguecast.text.sentences import joined, languages, text
from denguecast.view.actions import actions
from denguecast.view.levels import level_name
from flows.app.guards import Form
from flows.app.site import Visit, Visiting, go_to

router = APIRouter()
_ACTION_LEVELS = (*reversed(LEVELS), "silent")
# Apprise has others that read local files into a message. They can be set in the file.
_ADDRESS_OPTIONS = {
    "to",
    "cc",
    "bcc",
    "from",
    "name",
    "user",
    "pass",
    "smtp",
    "mode",
    "thread",
    "topic",
    "key",
    "token",
    "api-version",
    "sp",
    "sv",
    "sig",
    "tenantid",
}
_SCHEMES = {"https", "mailto", "mailtos", "tgram", "slack", "discord", "workflows", "workflow", "gchat"}


def _addresses(visit: Visit) -> list[str]:
    return [url.get_secret_value() for url in visit.request.settings().chat.urls]


@router.get("/settings")
def show_settings(visit: Visiting, done: str = "") -> Response:
    report, code = visit.request.settings().report, visit.for_a_run().language
    return visit.page(
        "settings.html",
        report=report,
        bulletin_language=code,
        actions=[
            (
                level,
                level_name(level, Language(visit.t.code, level_names=report.level_names)),
                "\n".join(actions(level, report.actions, Language(code))),
            )
            for level in _ACTION_LEVELS
        ],
        chats={digest(url): service_name(url) for url in _addresses(visit)},
        weather=visit.request.settings().open_meteo,
        lateness=visit.request.settings().reporting.lateness,
        done=done,
        has_password=bool(visit.http.app.state.access.password),
    )


@router.post("/settings/office")
def save_office(visit: Visiting, form: Form) -> Response:
    typed = {
        name: " ".join(str(form.get(name, "")).split()) or None for name in ("office", "area", "language")
    }
    save(visit.request, {"report": typed})
    return go_to("/settings?done=saved")


@router.post("/settings/letter")
def save_letter(visit: Visiting, form: Form) -> Response:
    typed = {
        name: " ".join(str(form.get(name, "")).split()) or None
        for name in ("signed_at", "signer_post", "signer_name", "signer_id")
    }
    lines = [line.strip() for line in str(form.get("letterhead", "")).splitlines() if line.strip()]
    save(visit.request, {"report": typed | {"letterhead": lines or None}})
    return go_to("/settings?done=saved")


@router.post("/settings/lateness")
def save_lateness(visit: Visiting, form: Form) -> Response:
    """Not knowing is an answer too, and leaves the delay to be judged from the counts."""
    weeks = str(form.get("weeks", ""))
    answer = {"complete_after_weeks": int(weeks) if weeks.isdecimal() else None, "distrust_weeks": None}
    save(visit.request, {"reporting": answer})
    return go_to("/settings?done=saved")


@router.post("/settings/actions")
def save_actions(visit: Visiting, form: Form) -> Response:
    """The usual measures are not written down, so that they stay marked as suggestions and translated."""
    own = {}
    for level in _ACTION_LEVELS:
        lines = [line.strip() for line in str(form.get(level, "")).splitlines() if line.strip()]
        is_usual = any(lines == actions(level, {}, Language(code)) for code in languages())
        own[level] = lines if lines and not is_usual else None
    save(visit.request, {"report": {"actions": own}})
    return go_to("/settings?done=saved")


@router.post("/settings/weather")
def save_weather(visit: Visiting, form: Form) -> Response:
    typed = [str(form.get(name, "")).strip() for name in ("latitude", "longitude")]
    try:
        position = [float(each.replace(",", ".")) for each in typed] if any(typed) else None
        OpenMeteoSettings.model_validate({"position": position})
    except ValueError:
        raise InputError(
            text("Give a position in degrees, such as -6.97 and 110.42. South is negative.")
        ) from None
    save(visit.request, {"open_meteo": {"enabled": bool(form.get("enabled")) or None, "position": position}})
    return go_to("/settings?done=saved")


@router.post("/settings/chats")
def save_chats(visit: Visiting, form: Form) -> Response:
    urls = [url for url in _addresses(visit) if digest(url) != form.get("remove")]
    if not form.get("remove"):
        url = str(form.get("address", "")).strip()
        scheme, options = (
            url.partition("://")[0].lower(),
            parse_qsl(url.partition("?")[2].replace(";", "&"), keep_blank_values=True),
        )
        if (
            scheme not in _SCHEMES
            or any(name.strip().lower() not in _ADDRESS_OPTIONS for name, _ in options)
            or not service_of(url)
        ):
            raise InputError(
                text(
                    "This is not an address of Telegram, e-mail, Slack, Discord, Teams or Google Chat. "
                    "Compare it with the examples."
                )
            )
        urls = list(dict.fromkeys([*urls, url]))
    save(visit.request, {"chat": {"urls": urls}})
    if removed := form.get("remove"):
        visit.request.courier().discard(str(removed))
    return go_to("/settings?done=saved")


@router.post("/settings/test-message")
def send_test(visit: Visiting, _: Form) -> Response:
    if problems := visit.request.courier(visit.t.code).test():
        raise InputError(joined("\n", problems))
    return go_to("/settings?done=sent")


@router.get("/populations")
def show_populations(visit: Visiting) -> Response:
    dataset = review(visit.inbox).dataset
    places = dataset.places if dataset and dataset.weekly.cases.notna().any() else []
    return visit.page("populations.html", places=places)


@router.post("/populations")
def change_populations(visit: Visiting, form: Form) -> Response:
    typed = zip(form.getlist("location"), form.getlist("population"), strict=False)
    save_populations(visit.request, {str(name): str(figure) for name, figure in typed})
    return go_to("/settings?done=saved")
