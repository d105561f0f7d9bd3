"""The share of simulated files, in random layouts with random flaws, that are read with no question."""

import random
import tempfile
from collections import Counter
from pathlib import Path

from tests.ingest import flawed

if __name__ == "__main__":
    rng, found = random.Random(0), Counter[tuple[bool, str]]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(300):
            layout, flaws = rng.choice(flawed.LAYOUTS), rng.sample(flawed.FLAWS, rng.randrange(5))
            table = (seed, rng.random() < 0.5, layout, flaws, rng.choice(",;\t"), "%d/%m/%Y", "utf-8")
            kind, _, why = flawed.outcome(Path(folder), *table).partition(":")
            found[layout != "unknown_headings", kind] += 1
            if why:
                print(table, kind, why[:150])
    for (is_known, kind), count in sorted(found.items()):
        print(f"{'Known' if is_known else 'Meaningless'} headings, {kind}: {count}")
