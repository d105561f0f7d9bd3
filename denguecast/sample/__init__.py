"""Real figures for Central and North Jakarta, 2021-2024. README.md beside this file credits them."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from denguecast.dataset import Dataset
from denguecast.ingest.inputs import read_inputs
from denguecast.settings import Settings
from denguecast.text.notes import Note
from denguecast.text.sentences import text

FOLDER = Path(__file__).parent

# A Monday in the outbreak of 2024.
REPLAYED_DAY = date(2024, 3, 4)


def read_sample(*, settings: Settings | None = None, as_of: date | None = None) -> Dataset:
    """The built-in sample, read like any other files."""
    files = (FOLDER / name for name in ("cases.csv", "climate.csv", "population.csv"))
    cases, climate, population = files
    dataset = read_inputs(cases, climate, population, settings=settings, as_of=as_of)
    credit = text(
        'This is the built-in sample: BMKG weather, and cases from the Kaggle set "Jakarta Dengue '
        'Cases and Weather Data, 2021-2024" (yutakatarokusumah; no licence stated). The counts '
        "appear to be hospital reports before verification, well above the official totals."
    )
    return replace(dataset, notes=[Note("warning", credit), *dataset.notes])
