"""What is asked when data could be read in several ways."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from gofdist.errors import InputError

Options = Mapping[str, Any]


class Variable(str):
    """In an answer to a call: the array that the call gave under this keyword."""


class Offer(NamedTuple):
    """One way to read the data, and the keywords of `gofdist.test` that choose it."""

    meaning: str
    options: Options


def offer(meaning: str, **options: Any) -> Offer:
    return Offer(meaning, options)


def as_flags(options: Options) -> str:
    """For a shell. A list repeats its option."""
    words = []
    for key, given in options.items():
        flag = "--" + key.replace("_", "-")
        for value in map(str, given if isinstance(given, list | tuple) else [given]):
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return shlex.join(words)


class Question(InputError):
    """The data do not say what they mean. Each offer is an answer."""

    def __init__(
        self,
        doubt: str,
        offers: Iterable[Offer] = (),
        so_far: Sequence[str] = (),
        spell: Callable[[Options], str] = as_flags,
    ) -> None:
        self.doubt, self.offers, self.so_far = doubt, list(offers), so_far
        lines = [doubt]
        if so_far:
            lines.append(f"Read so far: {' '.join(so_far)}")
        if self.offers:
            lines.append("Use the reading that is true of your data:")
        for meaning, options in self.offers:
            lines += ["", f"  # {meaning[0].upper()}{meaning[1:]}", f"  {spell(options)}"]
        super().__init__("\n".join(lines))

    def spelt(self, spell: Callable[[Options], str]) -> Self:
        """With each answer as a whole command, or a whole call."""
        return type(self)(self.doubt, self.offers, self.so_far, spell)
