"""The `name(argument, key=value)` notation of laws and statistics. Nothing is evaluated."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from gofdist.errors import InputError, unknown

MAX_LENGTH = 200
OF_SPACINGS = ("gini", "moran", "greenwood")
"""Other packages mean by these names what is here `of=times`."""
_CALL = re.compile(r"([a-z][a-z0-9_.: -]*?)\s*(?:\((.*)\))?", re.DOTALL)


@dataclass(frozen=True)
class Call:
    name: str
    positional: tuple[str, ...]
    named: dict[str, str]

    def bind(self, positional: Sequence[str], named_only: Sequence[str] = ()) -> dict[str, str]:
        """Each argument under its parameter's name."""
        known = [*positional, *named_only]
        if len(self.positional) > len(positional):
            form = ", ".join([*positional, *(f"{key}=..." for key in named_only)])
            usage = f"write {self.name}({form})" if form else "it takes none"
            raise InputError(f"too many arguments for {self.name}: {usage}.")
        bound = dict(zip(positional, self.positional, strict=False))
        for key, value in self.named.items():
            if not known:
                raise InputError(f"{self.name} takes no options, but was given {key!r}.")
            if key not in known:
                raise unknown(f"option of {self.name}", key, known)
            if key in bound:
                raise InputError(f"{self.name} is given {key!r} twice.")
            bound[key] = value
        return bound


def parse_call(text: str, longest: int = MAX_LENGTH, *, nested: bool = False) -> Call:
    """With `nested`, an argument may have brackets of its own."""
    if len(text) > longest:
        raise InputError(f"{text[:30]!r}... is longer than {longest} characters.")
    match = _CALL.fullmatch(_plain(text))
    inside = (match and match[2]) or ""
    depths = [0, *accumulate((c == "(") - (c == ")") for c in inside)]
    if not match or min(depths) < 0 or depths[-1] or (max(depths) and not nested):
        raise InputError(f"cannot read {text!r}: write a name, or name(argument, key=value).")
    positional: list[str] = []
    named: dict[str, str] = {}
    for argument in split_list(inside) if inside.strip() else ():
        key, equals, value = (part.strip() for part in argument.partition("="))
        if not equals or "(" in key:
            positional.append(argument)
        elif key in named:
            raise InputError(f"{text!r} gives {key!r} twice.")
        else:
            named[key] = value
    return Call(match[1], tuple(positional), named)


def split_list(text: str) -> list[str]:
    """At the commas that lie outside all brackets."""
    items, depth, start = [], 0, 0
    for at, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            items.append(text[start:at].strip())
            start = at + 1
    return [*items, text[start:].strip()]


def hyphenated(name: str) -> str:
    """A name as the registries spell it: `Ratio_AD` is `ratio-ad`."""
    return re.sub(r"[\s_]+", "-", _plain(name))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().lower()


def spell_call(name: str, arguments: Sequence[str]) -> str:
    return f"{name}({','.join(arguments)})" if arguments else name


def shown(statistic: str) -> str:
    """As a reader sees it."""
    return re.sub(
        rf"(?<![\w-])({'|'.join(OF_SPACINGS)})(?![\w-]|\(of=times)(\([^)]*\))?",
        r"\g<0> of spacings",
        statistic,
    )


def read_number(text: str, meaning: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{meaning} must be a finite number, not {text!r}.")
    return number


def spell_number(number: float) -> str:
    """The shortest spelling that reads back exactly: 2, not 2.0."""
    return repr(float(number) + 0.0).removesuffix(".0")
