"""The manual's examples run, on weeks and on months, and what it names exists."""

import re
import shlex
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import denguecast
from denguecast.pipeline import Pipeline
from denguecast.store.runs import new_manifest
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.time.periods import MONTH, WEEK
from flows.arguments import command_line
from tasks.publishing import publish, write_tables
from tests.simulated import monthly_frame, weekly_frame

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
OFFICERS = {"en": ROOT / "docs/officers.md", "id": ROOT / "docs/mulai-cepat.md"}
# Few paths, to be quick.
SETTINGS = denguecast.Settings(forecast={"paths": 100})
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, kind):
    return re.findall(rf"(?s)```{kind}\n(.*?)```", page.read_text())


def examples(page):
    return "\n".join(blocks(ROOT / "docs" / page, "python"))


def run_examples(page):
    """Returns the names that they define."""
    exec(examples(page), names := {})
    return names


@pytest.fixture(scope="module", params=["week", "month"])
def cases(request):
    """Simulated, up to the summer of 2024, and ending in an outbreak."""
    if request.param == "week":
        frame = weekly_frame(110, start="2022-07-10", location="Koja")
    else:
        frame = monthly_frame(36, location="Koja")
        frame["month_start"] = pd.date_range("2021-10-01", periods=len(frame), freq="MS")
    frame.loc[frame.index[-4:], "cases"] = (frame.cases.max() * pd.Series([1, 1.2, 1.4, 1.6])).round().values
    return frame


def publish_tables(root, cases):
    """A run's real tables, without the Prefect server, the bulletin and the models, which take longer."""
    (folder := Workdir(root)).create()
    dataset = denguecast.read_inputs(cases)
    results = replace(Pipeline(dataset, SETTINGS, folder).run(), models={})
    manifest = new_manifest(dataset, results.notes, SETTINGS, None)
    publish.fn(folder, results, write_tables.fn(results, dataset.period), manifest)


def test_the_analysts_queries_answer(cases, tmp_path, monkeypatch):
    publish_tables(tmp_path, cases[:-1])
    publish_tables(tmp_path, cases)
    monkeypatch.chdir(tmp_path)
    found = run_examples("analysts.md")
    assert found["alerts"].location.tolist() == ["Koja"]
    assert len(found["sums"]) == SETTINGS.forecast.paths
    # The first run's forecast meets the newest count; the second's has nothing to meet yet.
    assert [observed for *_, observed in found["issued"].fetchall()] == [cases.cases.iloc[-1], None]
    newest, before = (counts for *_, counts in found["revised"].fetchall()[:2])
    assert newest == [cases.cases.iloc[-1]] and before == [cases.cases.iloc[-2]] * 2


@pytest.mark.parametrize(
    ("page", "printed"),
    [("python.md", ["Koja", "chronological"]), ("forecasts.md", ["recent_counts", "two_years"])],
)
def test_the_api_examples_run(page, printed, cases, monkeypatch, capsys):
    monkeypatch.setattr(denguecast, "read_sample", lambda: denguecast.read_inputs(cases))
    run_examples(page)
    output = capsys.readouterr().out
    assert all(words in output for words in printed), output


def test_the_model_example_runs(capsys):
    run_examples("models.md")
    assert "beta/(gamma + mu)" in capsys.readouterr().out


def test_no_python_example_is_left_out():
    """`test_contributing.py` runs those of CONTRIBUTING.md."""
    tested = {"analysts.md", "python.md", "forecasts.md", "models.md", "CONTRIBUTING.md"}
    assert {page.name for page in PAGES if blocks(page, "python")} == tested


@pytest.mark.parametrize(
    "command", re.findall(r"denguecast (model [^`#\n]+)", (ROOT / "docs/models.md").read_text())
)
def test_model_commands_run(cli, command):
    status, output, _ = cli(*shlex.split(command))
    assert status == 0 and output


@every_page
def test_commands_have_only_options_that_exist(page):
    for line in re.findall(r"(?m)^denguecast (.*)", "\n".join(blocks(page, "sh"))):
        command_line().parse_args(shlex.split(line, comments=True))


@pytest.mark.parametrize("page", [page for page in PAGES if page.parent != ROOT], ids=lambda page: page.name)
def test_examples_of_settings_are_valid(page):
    for block in blocks(page, "toml"):
        denguecast.Settings.model_validate(tomllib.loads(block))


@every_page
def test_links_and_pictures_lead_somewhere(page):
    content = page.read_text()
    pictures = [(path, "") for path in re.findall(r'src="([^"]+)"', content)]
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", content) + pictures:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@every_page
def test_source_paths_exist(page):
    folders = "denguecast|flows|tasks|tests|scripts|benchmarks|deploy|integrations"
    named = re.findall(rf"`(?:python )?((?:{folders})/[\w./-]*)", page.read_text().replace("\\", "/"))
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_map_of_the_code_has_every_folder_of_the_library():
    table = (ROOT / "docs/architecture.md").read_text().partition("| In `denguecast/`")[2].split("\n\n")[0]
    listed = set(re.findall(r"`(\w+)/`", table))
    assert listed == {path.parent.name for path in ROOT.glob("denguecast/*/__init__.py")}


def test_the_officers_pages_use_the_words_on_the_screen():
    """On these pages, bold is kept for what the app or the bulletin shows."""
    english, indonesian = (re.findall(r"\*\*(.+?)\*\*", page.read_text()) for page in OFFICERS.values())
    shown = "".join(
        path.read_text()
        for pattern in (
            "flows/app/templates/*",
            "denguecast/outputs/page/templates/*",
            "denguecast/view/*.py",
        )
        for path in ROOT.glob(pattern)
    )
    assert [words for words in english if f't("{words}")' not in shown] == []
    assert indonesian == [Language("id")(words) for words in english]


def test_the_history_that_is_needed_is_given_one_way():
    weeks, months = WEEK.least_history, MONTH.least_history
    for page in (ROOT / "README.md", ROOT / "docs/inputs.md", OFFICERS["en"]):
        words = " ".join(page.read_text().split())
        assert f"at least {weeks} weeks or {months} months of cases; three years or more work best" in words
    assert f"{weeks} minggu atau {months} bulan" in OFFICERS["id"].read_text()


def test_the_longest_horizon_stands_once():
    stated = [
        page.name for page in PAGES if re.search(rf"\b{WEEK.longest_horizon}\s+weeks", page.read_text())
    ]
    assert stated == ["forecasts.md"]
