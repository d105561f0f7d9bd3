"""The one error that users are meant to see."""

from denguecast.text.questions import Question


class InputError(ValueError):
    """A file, setting or argument cannot be used. The text names the place and the remedy.

    `questions` has those of its remedies that are a choice of settings.
    """

    questions: tuple[Question, ...] = ()

    @property
    def text(self) -> str:
        """As `str(error)`, but still translatable."""
        return self.args[0]


def asking(question: Question) -> InputError:
    error = InputError(question.said)
    error.questions = (question,)
    return error
