"""Bring the gettext catalogues up to date with the sentences in the source. `make messages` runs it.

With a language's code as its argument, it starts a catalogue for that language.
"""

import ast
import re
import sys
from pathlib import Path

from babel.messages import Catalog, pofile

ROOT = Path(__file__).parents[1]


def in_the_source() -> Catalog:
    found = Catalog(project="denguecast")
    for path in sorted(
        path for folder in ("denguecast", "flows", "tasks") for path in (ROOT / folder).rglob("*")
    ):
        where = [(path.relative_to(ROOT).as_posix(), None)]
        if path.suffix == ".html":
            for sentence in re.findall(r'\bt(?:\.in_weeks)?\("([^"]+)"', path.read_text(encoding="utf-8")):
                found.add(sentence, locations=where)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if path.suffix == ".py" else ():
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                name = ast.unparse(node.func)
                if name.rpartition(".")[2] == "counted":
                    found.add((node.args[0].value, node.args[1].value), locations=where)
                elif (
                    name.rpartition(".")[2] in ("t", "in_weeks")
                    or name == "text"
                    or name.startswith("Language")
                ):
                    found.add(node.args[0].value, locations=where)
    return found


def update(code: str, sentences: Catalog) -> None:
    path = ROOT / "denguecast/locale" / code / "LC_MESSAGES/messages.po"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    with path.open("rb") as file:
        old = pofile.read_po(file, code)
    new = Catalog(code, project="denguecast", fuzzy=False)
    for message in filter(lambda message: message.id, sentences):
        key = message.id[0] if message.pluralizable else message.id
        for context in (None, "month"):
            if (known := old.get(key, context)) or not context:
                blank = ("",) * new.num_plurals if message.pluralizable else ""
                string = known.string if known and known.pluralizable == message.pluralizable else blank
                new.add(message.id, string, message.locations, context=context).flags.clear()
    # The header names no person and no date, which version control has.
    header = (
        f"Content-Type: text/plain; charset=utf-8\\nLanguage: {code}\\nPlural-Forms: {new.plural_forms}\\n"
    )
    with path.open("wb") as file:
        file.write(f'{HOW_TO}\nmsgid ""\nmsgstr "{header}"\n\n'.encode())
        pofile.write_po(file, new, width=110, omit_header=True)


HOW_TO = """\
# Keep each {field} as it is, or leave it out. "week" and "month" are the words that monthly data exchanges in
# every sentence; where that does not work, add an entry for the sentence with msgctxt "month"."""

if __name__ == "__main__":
    sentences = in_the_source()
    for code in sys.argv[1:] or [path.name for path in (ROOT / "denguecast/locale").iterdir()]:
        update(code, sentences)
