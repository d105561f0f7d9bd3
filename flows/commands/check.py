"""`denguecast check`"""

from dataclasses import replace
from datetime import date
from pathlib import Path

from denguecast.dataset import CLIMATE_VARIABLES, NO_LOCATION, Dataset, Reading
from denguecast.errors import InputError
from denguecast.ingest.inputs import ALIAS_HINT
from denguecast.pipeline import Pipeline
from denguecast.quality.queries import queries
from denguecast.quality.reasons import doubt_notes
from denguecast.request import RunRequest
from denguecast.store.disk import replace_files
from denguecast.store.tables import parquet_bytes
from denguecast.text.language import Language
from denguecast.text.notes import merged
from denguecast.text.sentences import Text, at, counted, some, text
from denguecast.text.terms import term
from denguecast.time.periods import inner_columns
from denguecast.view.account import passed_over, yearly_totals
from denguecast.view.short_history import counts_alone
from flows.terminal import say, show_table


def check(request: RunRequest, out: Path | None) -> int:
    if out and (out.suffix != ".parquet" or out.is_dir()):
        raise InputError(text("--out {out}: give the name of a file that ends in .parquet.", out=out))
    if out and out.resolve() in [Path(p).resolve() for p in (request.cases, request.climate) if p]:
        raise InputError(
            text("--out {out}: this is an input, and inputs are never changed. Choose another.", out=out)
        )
    settings = request.settings()
    given = request.read(settings, cases_optional=True)
    pipeline = Pipeline(given, settings, request.folder, request.as_of, may_fetch=False)
    dataset, (places, notes) = pipeline.known, pipeline.believed
    totals = [total.place for total in pipeline.groups.totals]
    notes += [note for place in places + totals for note in doubt_notes(place)]
    rows, short, period = [], [], dataset.period
    for name, own in inner_columns(dataset.weekly).groupby("location", sort=False):
        known = own[["cases", *CLIMATE_VARIABLES]].count()
        span = (f"{day:%Y-%m-%d}" for day in own.period_start.iloc[[0, -1]])
        rows.append([name, *span, Text("{n:,.0f}", {"n": own.cases.sum()}), *map(str, known)])
        if known.cases < period.least_history and dataset.can_be_forecast and name != NO_LOCATION:
            sentence = text(
                "a forecast needs {least} weeks of cases, not {n}.", least=period.least_history, n=known.cases
            )
            short.append(at(term("warning"), at(name, sentence.of(period) + ALIAS_HINT)))
    headings = [
        text("Location"),
        text("First week"),
        text("Last week"),
        text("Cases"),
        text("Weeks: cases"),
        text("rain"),
        text("temp."),
        text("humid."),
    ]
    _show_readings(dataset.readings)
    show_table([heading.of(period) for heading in headings], rows)
    if totals_read := yearly_totals(dataset, Language(request.language)):
        show_table(
            totals_read[0], totals_read[1:], text("Cases by year, with the file's own total in brackets")
        )
    _show_versions(given.record.versions if given.record else frozenset())
    say()
    order = ["read", "assumed", "filled", "dropped", "revised", "warning", "stale"]
    for note in sorted(merged(dataset.notes + notes), key=lambda note: order.index(note.kind)):
        say(
            at(term(note.kind), at(note.location, note.text) if note.location else note.text),
            "yellow" if note.kind == "warning" else None,
        )
    if settings.open_meteo.enabled:
        say(text("A run fetches missing weather from Open-Meteo; this check does not."))
    for line in filter(None, [*short, counts_alone(dataset)]):
        say(line, "yellow")
    _say_open_matters(dataset)
    if out:
        replace_files(out.parent, {out.name: parquet_bytes("weekly", dataset.weekly, period=period)})
        say(text("Wrote {path}", path=out))
    return 3 if dataset.skipped or short else 0


def _say_open_matters(dataset: Dataset) -> None:
    for query in queries(dataset):
        say(text("Please check: {query}", query=query.text), "yellow")
    for asked in dataset.questions:
        if not any(asked.text in why for why in dataset.skipped.values()):
            say(asked.said, "yellow")
    for name, why in dataset.skipped.items():
        say(text("skipped {name}: {why}", name=name, why=why), "red")


def _show_versions(days: frozenset[date]) -> None:
    if days:
        sentence = counted(
            "The counts have {n} version, from {first} to {last}.",
            "The counts have {n} versions, from {first} to {last}.",
            n=len(days),
            first=min(days),
            last=max(days),
        )
        say(sentence)


def _show_readings(readings: list[Reading]) -> None:
    """Tables that were read alike are shown once."""
    alike: dict[Reading, list[str]] = {}
    for reading in readings:
        alike.setdefault(replace(reading, where=""), []).append(reading.where)
    for reading, names in alike.items():
        source = f" ({reading.source})" if reading.source else ""
        title = at(
            text("Cases") if reading.role == "cases" else text("Climate"),
            Text("{where}{source}", {"where": some(dict.fromkeys(names), 3), "source": source}),
        )
        show_table(
            [text("Role"), text("Column"), text("Unit")],
            [(term(role), heading, term(unit)) for role, heading, unit in reading.taken],
            title,
        )
        say(text("Passed over: {names}", names=passed_over(reading) or text("none")))
