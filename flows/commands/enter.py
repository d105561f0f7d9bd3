"""`denguecast enter`"""

from denguecast.errors import InputError
from denguecast.office.ledger import Ledger
from denguecast.request import RunRequest
from denguecast.text.sentences import joined, text
from flows.terminal import say


def enter(request: RunRequest, location: str, period: str, typed: dict[str, str], is_confirmed: bool) -> int:
    if not typed:
        raise InputError(text("Give --cases, --deaths or --larva-free."))
    ledger = Ledger(request)
    start = ledger.period_named(period)
    cells = [ledger.cell(location, start, measure, value) for measure, value in typed.items()]
    asked = ledger.queries_about(cells)
    if asked and not is_confirmed:
        advice = text("Nothing was saved. If it is right, add --yes.")
        raise InputError(joined("\n", [*(each.text for each in asked), advice]))
    changed = ledger.save(cells, cells * is_confirmed)
    about = {"name": cells[0].location, "day": cells[0].period_start}
    if changed:
        say(text("Saved for {name}, from {day}. `denguecast run` makes the bulletin.", **about))
    else:
        say(text("{name}, from {day}, already has that.", **about))
    return 0
