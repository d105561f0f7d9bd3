import json
import subprocess
import sys
from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pytest

from denguecast import InputError, get_forecaster, run_backtest
from denguecast.pretraining.examples import simulated_examples
from denguecast.pretraining.member_examples import simulated_member_examples
from denguecast.pretraining.recipe import GROUP_RECIPES, RECIPES, Recipe
from denguecast.pretraining.weights import read_weights, shipped_file
from denguecast.time.periods import MONTH, WEEK
from tests.simulated import weekly_frame


@pytest.mark.parametrize("period", [WEEK, MONTH])
@pytest.mark.parametrize("recipes", [RECIPES, GROUP_RECIPES])
def test_the_shipped_weights_are_small_and_come_from_the_default_recipe(period, recipes):
    assert sum(file.stat().st_size for file in shipped_file(WEEK).parent.glob("*.npz")) < 5e6
    about = read_weights(period, for_groups=recipes is GROUP_RECIPES).about
    assert about["recipe"] == json.loads(json.dumps(asdict(recipes[period.name]))), "run `make weights`"
    assert (about["format_version"], about["seed"]) == (1, 0)


@pytest.mark.usefixtures("prefect_api")
def test_the_command_trains_a_tiny_network_that_forecasts(installed, tmp_path):
    out = tmp_path / "new folder" / "tiny.npz"
    done = installed("pretrain", "--out", out, "--seed", 7, "--places", 300, "--steps", 150, "--members", 1)
    assert done.returncode == 0 and "150/150" in done.stderr and "Traceback" not in done.stderr, done.stderr
    assert read_weights(WEEK, out).about["recipe"]["seed"] == 7
    tiny = replace(get_forecaster("pretrained"), name="tiny", weights=str(out))
    scores = run_backtest(weekly_frame(330), date(2021, 6, 1), forecaster=tiny, forecasters=["pretrained"])
    wis = scores.tables["scores"].groupby("forecaster").wis.mean()
    assert wis.pretrained != wis.tiny < 0.9 * wis.flat


def test_a_seed_decides_the_weights():
    from denguecast.pretraining.training import train_member

    def trained(seed):
        recipe = Recipe(seed=seed, places=10, width=8, depth=1, steps=25, examples_per_step=32)
        return train_member(0, simulated_examples(0, recipe, WEEK), recipe, WEEK, lambda: None)["last"]

    first = trained(1)
    assert np.array_equal(first, trained(1)) and not np.array_equal(first, trained(2))


@pytest.mark.parametrize(
    ("words", "expected"),
    [(["--places", "0"], "--places 0: give a number"), (["--out", "w.txt"], "ends in .npz")],
)
def test_bad_options_are_refused_before_any_work(cli, words, expected):
    status, _, errors = cli("pretrain", *words)
    assert status == 2 and expected in errors


def test_damaged_pickled_and_newer_weights_are_refused(tmp_path):
    (tmp_path / "cut.npz").write_bytes(shipped_file(WEEK).read_bytes()[:1000])
    np.savez(tmp_path / "pickled.npz", about=np.array({}, dtype=object))
    np.savez(tmp_path / "newer.npz", about=json.dumps({"format_version": 99, "period": "week"}))
    for name, expected in {
        "absent": "missing",
        "cut": "damaged",
        "pickled": "damaged",
        "newer": "version 99",
    }.items():
        with pytest.raises(InputError, match=f"{name}.npz.*{expected}"):
            read_weights(WEEK, tmp_path / f"{name}.npz")


@pytest.mark.parametrize("period", [WEEK, MONTH])
def test_simulated_offices_give_examples_that_the_shipped_group_network_has_learned(period):
    examples = simulated_member_examples(0, replace(GROUP_RECIPES[period.name], places=40, seed=5), period)
    network = read_weights(period, for_groups=True).network
    quantiles, seen = network.growth(examples.inputs.astype(float), 1)[:, 0], examples.growth[:, 0]
    is_inside = (quantiles[:, 1] < seen) & (seen < quantiles[:, -2])
    assert is_inside[np.isfinite(seen)].mean() == pytest.approx(0.8, abs=0.04)


def test_group_weights_cannot_be_taken_for_a_forecasters():
    with pytest.raises(InputError, match="was made with `--group`"):
        read_weights(WEEK, shipped_file(WEEK, for_groups=True))


def test_forecasting_never_imports_jax():
    program = "import sys, denguecast as d; d.make_forecast(d.read_sample()); sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
