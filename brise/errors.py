"""The one error that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from brise.messages import About, Message, Remedy, Severity
from brise.text import visible


class InputError(ValueError):
    """The data or the settings cannot be used. The text names the cause and the way out."""

    def __init__(
        self, text: str = "", *, kind: str = "bad-input", about: About | None = None, remedies: Iterable[Remedy] = ()
    ) -> None:
        super().__init__(visible(text))  # a traceback would print it
        self.message = Message(kind, text, severity=Severity.REFUSAL, about=about or About(), remedies=tuple(remedies))

    @classmethod
    def of(cls, message: Message) -> "InputError":
        error = cls(message.text)
        error.message = message
        return error


OUT_OF_MEMORY = "out-of-memory"


@contextmanager
def within_memory() -> Iterator[None]:
    """Turns running out of memory into a message. NumPy's and Arrow's errors are MemoryErrors too."""
    try:
        yield
    except MemoryError as error:
        error.__traceback__ = None  # it holds what filled the memory
        text = (
            "This computer ran out of memory. Close other programs and try again, or use fewer subjects, columns or "
            "permutations."
        )
        raise InputError(text, kind=OUT_OF_MEMORY) from None
