"""`denguecast export`"""

import re
from pathlib import Path

from denguecast.errors import InputError
from denguecast.exchange.hubverse.foreign_hub import Choices, submission
from denguecast.exchange.hubverse.model_output import exported_forecasts, model_output
from denguecast.exchange.hubverse.offer import Offer
from denguecast.exchange.hubverse.own_hub import own_hub
from denguecast.exchange.hubverse.ownership import MARK, TASKS, is_ours
from denguecast.store.disk import replace_files
from denguecast.store.runs import open_run
from denguecast.store.workdir import Workdir
from flows.terminal import say


def export(folder: Workdir, backtest: Path | None, hub: Path, team: str, choices: Choices) -> int:
    if not re.fullmatch(r"\w+", team, re.ASCII):
        raise InputError(f"--team {team}: use letters, digits and underscores only.")
    offer = Offer.of(open_run(backtest or folder.current), team, is_backtest=bool(backtest))
    suffix, notes = choices.suffix or "parquet", list[str]()
    if not is_ours(hub) and (hub / TASKS).exists():
        if (hub / MARK).exists():
            say(f"{hub / TASKS} has been edited, so no round is added to it. Delete it to have it made anew.")
        files, notes = submission(hub, offer, choices)
    elif choices != Choices(choices.suffix):
        raise InputError(
            f"--target, --reference-date and --location are for someone else's hub, and {hub} is not one. "
            "Check the folder, or leave them out."
        )
    elif is_ours(hub):
        files = own_hub(hub, offer, suffix)
    else:
        exported = exported_forecasts(hub, offer.model_id)
        files = model_output(offer.all_quantiles, exported, offer.model_id, suffix)
        notes = [f"{hub} has no hub-config/tasks.json, so the files are in denguecast's own terms."]
    replace_files(hub, files)
    if backtest:
        notes.append(
            "These forecasts were made afterwards, from final counts. Keep them apart from live ones."
        )
    for note in notes:
        say(note)
    count = sum(Path(path).parent.name == offer.model_id for path in files)
    say(f"Files of {offer.model_id} written to {hub}: {count}. Forecasts already there are kept.")
    if not count:
        say("To replace one, delete its file first.")
    return 0
