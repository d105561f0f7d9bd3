"""Taking what is in the outbox to the webhook and the chats, and saying what still waits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from time import time

from denguecast.errors import InputError
from denguecast.services import chat, webhook
from denguecast.services.http import ServiceError
from denguecast.services.outbox import WEBHOOK, Notice, Outbox, opened
from denguecast.settings import ChatSettings, ScheduleSettings, WebhookSettings
from denguecast.store.disk import digest
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.text.sentences import some, text

_LATE_SECONDS = 3600
_KINDS = {
    "brief": text("The brief"),
    "level_change": text("A change of level"),
    "stale_data": text("Word of stale data"),
    "run_failed": text("Word of a failed run"),
    "run_withdrawn": text("Word of a withdrawn bulletin"),
}


@dataclass(frozen=True)
class Courier:
    folder: Workdir
    webhook: WebhookSettings
    chat: ChatSettings
    schedule: ScheduleSettings
    t: Language

    @property
    def chats(self) -> dict[str, str]:
        """By their digests, since no address is stored."""
        return {digest(url): url for url in chat.chat_urls(self.chat)}

    @property
    def addresses(self) -> list[str]:
        return [WEBHOOK] * bool(webhook.webhook_url(self.webhook)) + list(self.chats)

    @property
    def in_one_try(self) -> "Courier":
        """For whoever cannot wait. The outbox has it tried again later."""
        once = {"attempts": 1}
        return replace(
            self, webhook=self.webhook.model_copy(update=once), chat=self.chat.model_copy(update=once)
        )

    @contextmanager
    def posting(self) -> Iterator[Outbox]:
        """What the block puts in the outbox is stored, and then all that waits there is tried."""
        if not self.addresses and not (unused := Outbox.read(self.folder)).path.exists():
            yield unused
            return
        with opened(self.folder) as outbox:
            yield outbox
            outbox.save()
            self._deliver(outbox, only_if_due=False)

    def retry(self, *, only_if_due: bool) -> None:
        if Outbox.read(self.folder).notices:
            with opened(self.folder) as outbox:
                self.in_one_try._deliver(outbox, only_if_due)

    def discard(self, address: str | None = None) -> None:
        """Give up what waits for one address, or for all."""
        if self.waiting():
            with opened(self.folder) as outbox:
                outbox.drop([each for each in outbox.notices if address in (None, each.address)])
                outbox.save()

    def waiting(self) -> list[str]:
        """A sentence for each notice that has not arrived."""
        if (outbox := Outbox.read(self.folder)).is_damaged:
            return [
                text(
                    "{path} is damaged, so messages that waited in it are lost. The next run sends its "
                    "alerts afresh.",
                    path=outbox.path,
                )
            ]
        return [self._still_waits(notice) for notice in outbox.notices]

    def test(self) -> list[str]:
        """It is not kept in the outbox. Returns a sentence for whatever was not reached."""
        if not self.addresses:
            raise InputError(text("There is nowhere to send a message. Add an address first."))
        message = self.t("This is a test from denguecast. Dengue bulletins will arrive here.")
        problems, unreached = list[str](), []
        try:
            if WEBHOOK in self.addresses:
                webhook.post({"event": "test", "text": message}, self.webhook)
        except ServiceError as error:
            problems.append(text("The webhook was not reached ({why}).", why=str(error)))
        for url in self.chats.values():
            try:
                chat.send_part(url, message, message, None, self.in_one_try.chat)
            except ServiceError as error:
                unreached.append(chat.service_name(url) + f" ({error})" * bool(error.status))
        unreached_chats = text(
            "Not reached: {names}. Check the address and the connection.", names=some(unreached)
        )
        return problems + [unreached_chats] * bool(unreached)

    def when(self, seconds: float) -> str:
        moment = self.schedule.local(datetime.fromtimestamp(seconds, UTC).isoformat())
        return f"{self.t.day(moment.date())}, {moment:%H:%M %Z}"

    def _still_waits(self, notice: Notice) -> str:
        about = {"what": _KINDS[notice.kind], "made": self.when(notice.created_at), "service": notice.service}
        if notice.address not in self.addresses:
            return text("{what} of {made} waits for {service}, whose address is no longer set.", **about)
        if not notice.tries:
            return text("{what} of {made} is on its way to {service}.", **about)
        return text(
            "{what} of {made} has not reached {service}: {why}. The next try is due at {time}.",
            **about,
            why=notice.why,
            time=self.when(notice.next_try),
        )

    def _deliver(self, outbox: Outbox, only_if_due: bool) -> None:
        for address in self.addresses:
            outbox.deliver(address, partial(self._send, outbox), only_if_due=only_if_due)

    def _send(self, outbox: Outbox, notice: Notice) -> None:
        if notice.address == WEBHOOK:
            webhook.post(notice.content, self.webhook)
            return
        url, subject = self.chats[notice.address], notice.content["subject"]
        picture = self.folder.runs / notice.run_id / "brief.png" if notice.run_id else None
        parts = chat.in_parts(url, self._dated(notice)) if notice.parts_left is None else notice.parts_left
        for number, part in enumerate(parts, 1):
            chat.send_part(url, subject, part, picture if chat.is_mail(url) else None, self.chat)
            notice.parts_left, notice.may_have_arrived = parts[number:], True
            outbox.save()
        try:
            chat.send_part(url, subject, "", None if chat.is_mail(url) else picture, self.chat)
        except ServiceError as error:
            if not error.is_final:  # The words have arrived, and a picture that is refused never will.
                raise

    def _dated(self, notice: Notice) -> str:
        message, made = notice.content["text"].rstrip(), self.when(notice.created_at)
        if time() - notice.created_at > _LATE_SECONDS:
            return f"{self.t('This message was delayed. It is from {made}.', made=made)}\n\n{message}"
        return f"{message}\n\n{made}"
