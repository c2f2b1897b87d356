"""What is said when data leave something open: an assumption, or else a question."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple, Self

from gofdist.errors import InputError

Options = Mapping[str, Any]


class Variable(str):
    """In an answer to a call: the array that the call gave under this keyword."""


class Offer(NamedTuple):
    """One way to read the data, as a clause, and the keywords of `gofdist.test` that choose it."""

    meaning: str
    options: Options


def offer(meaning: str, **options: Any) -> Offer:
    return Offer(meaning, options)


def interleaved(groups: Iterable[Iterable[Offer]]) -> list[Offer]:
    """The first of each group, then the second of each."""
    return [each for rank in zip_longest(*groups) for each in rank if each is not None]


def many(value: Any) -> list[Any]:
    """The values of a repeatable option. A mapping gives its COLUMN=VALUE pairs."""
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, items in value.items() for item in many(items)]
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def flag_words(flag: str, given: Any) -> list[str]:
    words = []
    for value in map(str, many(given)):
        words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return words


def as_flags(options: Options) -> str:
    """For a shell."""
    flags = {"--" + key.replace("_", "-"): given for key, given in options.items()}
    return shlex.join(word for flag, given in flags.items() for word in flag_words(flag, given))


class Question(InputError):
    """The data do not say what they mean, and there is no usual answer."""

    def __init__(self, doubt: str, offers: Iterable[Offer] = (), **template: Any) -> None:
        """`template` has the options that answer it, with a word in place of each value."""
        super().__init__(doubt)
        self.doubt, self.offers, self.template = doubt, list(offers), template
        self.context: list[str] = []
        """Lines that show the columns, and the reading so far."""
        self._spell: Callable[[Options], str] = as_flags

    def spelt(self, spell: Callable[[Options], str]) -> Self:
        """With each answer as a whole command, or a whole call."""
        other = type(self).__new__(type(self), *self.args)  # a subclass takes other arguments
        vars(other).update(vars(self), _spell=spell)
        return other

    def __str__(self) -> str:
        lines = [self.doubt, *self.context]
        if self.offers:
            lines.append("Here are some readings that run. Yours may not be among them.")
        for meaning, options in self.offers:
            lines += ["", f"  # {meaning[0].upper()}{meaning[1:]}", f"  {self._spell(options)}"]
        if self.template:
            lines += ["", f"To give your own, fill in: {self._spell(self.template)}"]
        return "\n".join(lines)


class Assumption(NamedTuple):
    """The data leave something open, and the `usual` answer is taken."""

    finding: str
    usual: Offer
    others: Sequence[Offer] = ()

    @property
    def remedy(self) -> str:
        ways = [f"If {way.meaning}, give {as_flags(way.options)}." for way in self.others[:3]]
        return " ".join([*ways, f"To confirm the reading, give {as_flags(self.usual.options)}."])

    @property
    def question(self) -> Question:
        finding = f"{self.finding} With --strict, nothing is assumed."
        return Question(finding, [*self.others[:1], self.usual, *self.others[1:]])
