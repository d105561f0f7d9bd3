"""Who is told what: the webhook of changes, and chats of each bulletin."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from denguecast.errors import InputError
from denguecast.language import Language
from denguecast.sentences import some, text
from denguecast.services.chat import Chats
from denguecast.services.http import ServiceError
from denguecast.services.webhook import Webhook
from denguecast.settings import Settings, load_section
from denguecast.store.runs import Run, stale
from denguecast.store.workdir import Workdir


@dataclass(frozen=True)
class Notices:
    """Each method returns a sentence for whatever was not reached."""

    webhook: Webhook
    chats: Chats

    @classmethod
    def of(cls, settings_file: str | Path | None, folder: Workdir) -> "Notices":
        """Their own settings alone are read, so that they can tell of a fault in the others."""
        return cls(
            Webhook(load_section(settings_file, "webhook"), folder),
            Chats(load_section(settings_file, "chat"), folder),
        )

    def published(self, run: Run, settings: Settings) -> list[str]:
        cutoff, age = run.manifest["data_cutoff"], run.manifest["data_age_days"]
        with _collected() as problems:
            self.webhook.levels(run.table("status"))
            if age > settings.reporting.days_allowed(run.period):
                self.webhook.stale(
                    str(stale(date.fromisoformat(cutoff), age, run.period).of(run.period)), cutoff
                )
        brief = (run.folder / "brief.txt").read_text(encoding="utf-8")
        correction = Language.of(settings)("This replaces the last bulletin that was sent.")
        return problems + _unreached(self.chats.brief(brief, run.folder / "brief.png", cutoff, correction))

    def failed(self, why: str, t: Language) -> list[str]:
        with _collected() as problems:
            self.webhook.failure(str(why))
        return problems + _unreached(
            self.chats.failure((t("denguecast could not make the bulletin.") + "\n" + t.say(why))[:3000])
        )

    def test(self, t: Language) -> list[str]:
        if not self.webhook.url and not self.chats.urls:
            raise InputError(text("There is nowhere to send a message. Add an address first."))
        message = t("This is a test from denguecast. Dengue bulletins will arrive here.")
        with _collected() as problems:
            if self.webhook.url:
                self.webhook.test(message)
        return problems + _unreached(self.chats.test(message))


@contextmanager
def _collected() -> Iterator[list[str]]:
    problems: list[str] = []
    try:
        yield problems
    except (ServiceError, OSError) as error:
        problems.append(text("The webhook was not reached ({why}).", why=str(error)))


def _unreached(names: list[str]) -> list[str]:
    return (
        [text("Not reached: {names}. Check the address and the connection.", names=some(names))]
        if names
        else []
    )
