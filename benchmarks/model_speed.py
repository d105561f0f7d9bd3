"""The time of `denguecast model` and of `--help`, against plain imports."""

import sys

from timing import DENGUECAST, report, seconds

from denguecast.compartmental import list_models

imports = seconds(sys.executable, "-c", "import sympy, scipy, pandas")
analyses = {}
for model in list_models():
    preset = ["--preset", next(iter(model.presets))]
    analyses[model.name] = max(
        seconds(DENGUECAST, "model", "analyze", model.name, *more) for more in ([], preset)
    )
    report(f"analyze {model.name} / importing sympy, scipy, pandas", analyses[model.name] / imports, 5)
swept = seconds(DENGUECAST, "model", "sweep", "malaria", "--over", "a=0.1:1:100", "b=0.1:1:100")
report("100 x 100 sweep / analyze", swept / analyses["malaria"], 2)
report(
    "--help / importing pandas",
    seconds(DENGUECAST, "--help") / seconds(sys.executable, "-c", "import pandas"),
    1,
)
