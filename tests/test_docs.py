"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def examples(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("models.md", "beta/(gamma + mu)"),
        ("architecture.md", "Jakarta Utara"),
        ("forecasts.md", "recent_weeks"),
    ],
)
def test_python_examples_run(page, printed, capsys):
    exec(examples(page), {})
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize(
    "command", re.findall(r"denguecast (model [^`#\n]+)", (ROOT / "docs/models.md").read_text())
)
def test_model_commands_run(cli, command):
    status, output, _ = cli(*shlex.split(command))
    assert status == 0 and output


@pytest.mark.parametrize(
    "page", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]), ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
