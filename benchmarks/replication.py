"""The reference study's figures beside ours, on its own years. The one argument is `study_years.csv`."""

import sys

import denguecast

POPULATION = 9_057_993
# Our stage, protocol and suffix, and the study's R² and RMSE where it gives them.
FIGURES = {
    "Cases from the inverted B, in-sample": ("inversion", "in_sample", "", "0.9053 (74.31)"),
    "The same without interpolation": ("inversion", "in_sample", "_forward_difference", ""),
    "B from climate, shuffled": ("svr", "shuffled", "", "0.975 (0.006)"),
    "Cases from the SVR's B, in-sample": ("resimulation", "in_sample", "", "0.9308 (63.36)"),
    "B from climate, out-of-time": ("svr", "chronological", "", ""),
    "B from the seasonal mean, out-of-time": ("svr", "chronological", "_seasonal_mean", ""),
    "B from season and weather, out-of-time": ("season_and_climate", "chronological", "", ""),
}

if __name__ == "__main__":
    tables = denguecast.fit_method(denguecast.read_inputs(sys.argv[1], population=POPULATION)).tables
    scores = tables["metrics"].set_index(["stage", "protocol", "metric"]).value
    mean = tables["biting_rate"].biting_rate.mean()
    print(f"| | The study | denguecast |\n|---|---|---|\n| Mean B | 0.8074 | {mean:.4f} |")
    for name, (stage, protocol, suffix, study) in FIGURES.items():
        r2, rmse = (scores[stage, protocol, metric + suffix] for metric in ("r2", "rmse"))
        print(f"| {name} | {study} | {r2:.3f} ({rmse:.{3 if name.startswith('B ') else 1}f}) |")
