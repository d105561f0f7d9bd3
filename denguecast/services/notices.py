"""Who is told what: the webhook of changes, and chats of each bulletin."""

from datetime import UTC, date, datetime
from typing import Any

from denguecast.services.chat import service_name
from denguecast.services.courier import Courier
from denguecast.services.outbox import WEBHOOK, Kind, Notice, Outbox
from denguecast.services.webhook import level_changes, webhook_url
from denguecast.store.disk import digest
from denguecast.store.history import latest_run
from denguecast.store.runs import Run, stale
from denguecast.text.sentences import text

_LONGEST_SUBJECT, _LONGEST_FAILURE = 150, 3000


def tell_of_run(run: Run, courier: Courier) -> None:
    with courier.posting() as outbox:
        _put_run(run, outbox, courier)
        outbox.told |= {"failure": None, "chat_failures": {}}


def tell_of_failure(why: str, courier: Courier) -> None:
    """Once for each different failure, until a run succeeds."""
    t = courier.t
    message = f"{t('denguecast could not make the bulletin.')}\n{t.say(why)}"[:_LONGEST_FAILURE]
    with courier.posting() as outbox:
        if url := webhook_url(courier.webhook):
            event = {"event": "run_failed", "text": f"denguecast failed: {why}".replace(url, "[webhook]")}
            if _is_news(outbox.told, "failure", event):
                outbox.notices.append(_event(event))
        for address in courier.chats:
            if _is_news(outbox.told["chat_failures"], address, message):
                outbox.notices.append(_message(address, "run_failed", message, courier))


def tell_of_withdrawal(run: Run, courier: Courier) -> None:
    """What has not gone out yet never does, and whoever has the run's alerts is told."""
    run_id, cutoff = run.manifest["run_id"], run.manifest["data_cutoff"]
    said = text(
        "The dengue bulletin of {made}, with cases up to {day}, is withdrawn. Do not rely on its alerts.",
        made=courier.when(datetime.fromisoformat(run.manifest["created_at"]).timestamp()),
        day=date.fromisoformat(cutoff),
    )
    with courier.posting() as outbox:
        outbox.drop([each for each in outbox.notices if each.run_id == run_id])
        told = outbox.told
        sent = told["runs"].pop(run_id, None) or _last_recipients(run, told)
        for address in sent["chats"]:
            if told["briefs"].get(address) == digest(_brief(run)):
                del told["briefs"][address]
            outbox.notices.append(_message(address, "run_withdrawn", courier.t.say(said), courier))
        if changes := sent["changes"]:
            # The next run tells these locations' levels again, if nothing has done so since.
            told["withdrawn_levels"] += [
                c["location"] for c in changes if told["levels"][c["location"]] == c["level"]
            ]
            about = {"run_id": run_id, "data_cutoff": cutoff, "changes": changes}
            outbox.notices.append(_event({"event": "run_withdrawn", "text": str(said)} | about))
        # A later run may have left unsaid what this one had said already.
        later = latest_run(courier.folder)
        if later and run_id < later.manifest["run_id"] in told["runs"]:
            _put_run(later, outbox, courier)


def _put_run(run: Run, outbox: Outbox, courier: Courier) -> None:
    told, run_id, cutoff = outbox.told, run.manifest["run_id"], run.manifest["data_cutoff"]
    # The chats that got it, each with the cut-off that it had before, and the changes.
    sent = told["runs"].setdefault(run_id, {"chats": {}, "changes": []})
    if WEBHOOK in courier.addresses:
        if changes := level_changes(run.table("status"), told["levels"], told["withdrawn_levels"]):
            lines = [
                f"{c['location']}: {c['previous_level']} -> {c['level']}. {c['reason']}" for c in changes
            ]
            event = {"event": "level_change", "text": "\n".join(lines), "changes": changes, "run_id": run_id}
            if replaced := run.manifest.get("replaces"):
                event["replaces"] = replaced["run_id"]
            outbox.notices.append(_event(event, run_id))
            told["levels"] |= (levels := {change["location"]: change["level"] for change in changes})
            told["withdrawn_levels"] = [name for name in told["withdrawn_levels"] if name not in levels]
            sent["changes"] += changes
        said = stale(date.fromisoformat(cutoff), run.manifest["data_age_days"], run.period, run.has_forecast)
        event = {"event": "stale_data", "text": str(said.of(run.period)), "data_cutoff": cutoff}
        if run.is_stale and _is_news(told, "stale", event):
            outbox.notices.append(_event(event))
    for address in courier.chats:
        if _is_news(told["briefs"], address, _brief(run)):
            notice = _message(address, "brief", _brief(run), courier, run_id)
            before = told["cutoffs"].get(address, "")
            if before >= cutoff:
                correction = courier.t("This replaces the last bulletin that was sent.")
                notice.content["text"] = f"{correction}\n\n{_brief(run)}"
            outbox.notices.append(notice)
            told["cutoffs"][address], sent["chats"][address] = cutoff, before


def _event(event: dict[str, Any], run_id: str | None = None) -> Notice:
    notice = Notice(WEBHOOK, WEBHOOK, event["event"], dict(event), run_id)
    notice.content["created_at"] = datetime.fromtimestamp(notice.created_at, UTC).isoformat()
    return notice


def _message(address: str, kind: Kind, message: str, courier: Courier, run_id: str | None = None) -> Notice:
    content = {
        "subject": message.partition("\n")[0][:_LONGEST_SUBJECT],
        "text": message,
        "digest": digest(message),
    }
    return Notice(address, service_name(courier.chats.get(address, "")), kind, content, run_id)


def _is_news(told: dict[str, Any], key: str, content: object) -> bool:
    """It is recorded as told, too."""
    before, told[key] = told.get(key), digest(content)
    return before != told[key]


def _brief(run: Run) -> str:
    path = run.folder / "brief.txt"
    return path.read_text(encoding="utf-8") if path.exists() else ""


def _last_recipients(run: Run, told: dict[str, Any]) -> dict[str, Any]:
    """Earlier releases kept no list for each run, only the last that each address was sent."""
    is_live = not (run.manifest.get("is_sample") or run.manifest.get("is_replay"))
    alerts = level_changes(run.table("status"), {}) if is_live and told["levels"] else []
    return {
        "chats": {address: "" for address, brief in told["briefs"].items() if brief == digest(_brief(run))},
        "changes": [each for each in alerts if told["levels"].get(each["location"]) == each["level"]],
    }
