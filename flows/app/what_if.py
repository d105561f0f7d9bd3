"""The page of what-ifs: a plan of action, or other weather."""

from fastapi import APIRouter, Response

from denguecast.errors import InputError
from denguecast.ingest.cells.numbers import readings
from denguecast.text.language import Language
from denguecast.text.sentences import text
from denguecast.view.weather import weather_what_if_words
from denguecast.view.what_if import what_if_caveat, what_if_words
from flows.app.site import Visiting

router = APIRouter()


def _share(typed: str, most: int = 100) -> float:
    percent = min(readings(typed or "0").values(), default=-1)
    if not 0 <= percent <= most:
        raise InputError(text("{typed!r} is not a percentage from 0 to {most}.", typed=typed, most=most))
    return percent / 100


@router.get("/what-if")
def what_if(
    visit: Visiting,
    location: str | None = None,
    cycles: int = 2,
    homes: str = "80",
    killed: str = "50",
    protected: str = "0",
    rain: float | None = None,
    temperature: float = 0,
    humidity: float = 0,
) -> Response:
    # It takes seconds, and most visits never need it.
    from denguecast.api import run_scenario, run_weather_scenario

    if (latest := visit.latest()) is None:
        return visit.page("what_if.html", names={}, has_bulletin=False)
    if not (run := latest.run).has_forecast:
        return visit.page("what_if.html", names={}, has_bulletin=True)
    status, t, words = run.table("status"), Language(visit.t.code, run.period), None
    status = status.sort_values(["is_total", "location"], ascending=[False, True]).set_index(
        "location", drop=False
    )
    weather = []
    if location is not None and (rain is not None or temperature or humidity):
        changes = {"rainfall_mm": rain or 0, "temperature_c": temperature, "humidity_pct": humidity}
        weather = weather_what_if_words(run_weather_scenario(run, location=location, **changes).iloc[0], t)
    elif location is not None:
        fogging: dict = (
            {
                "fogging_cycles": cycles,
                "homes_reached": _share(homes),
                "mosquitoes_killed": _share(killed, 99),
            }
            if cycles
            else {}
        )
        words = what_if_words(run_scenario(run, location=location, alpha=_share(protected), **fogging), t)
    return visit.page(
        "what_if.html",
        t=t,
        caveat=what_if_caveat(t),
        names=status.get("name", status.location).to_dict(),
        is_silent=not status.get("has_recent_report", {}).get(location, True),
        plan={
            "location": location,
            "cycles": cycles,
            "homes": homes,
            "killed": killed,
            "protected": protected,
            "rain": rain or 0,
            "temperature": temperature,
            "humidity": humidity,
        },
        words=words,
        weather=weather,
        with_weather=set(run.table("weather_response").location) if run.has("weather_response") else set(),
    )
