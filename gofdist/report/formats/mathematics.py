"""Mathematics inside plain strings, so that a label can be joined and wrapped like any text.

Each character of a formula becomes one private-use character, which also says how it is set. Only
letters, digits and a few signs have one, so no text can reach TeX as a command.
"""

import html
import re
import string
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby, product
from typing import NamedTuple

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_SIGNS = "leq geq neq approx times pm mp infty surd to cdot in ldots int partial"
COMMANDS = {
    c: name
    for letters, names in (
        (map(chr, range(ord("α"), ord("ω") + 1)), _GREEK),
        ("ΓΔΘΛΞΠΣΦΨΩ", _CAPITALS),
        ("≤≥≠≈×±∓∞√→·∈…∫∂", _SIGNS),
        ("ϵϕℓ", "epsilon phi ell"),
    )
    for c, name in zip(letters, names.split(), strict=True)
}
"""TeX's name for each character that has one."""
_ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304"}
_CHARACTERS = {name: c for c, name in COMMANDS.items()} | {"le": "≤", "ge": "≥"}
_SYNONYMS = {"widehat": "hat", "widetilde": "tilde", "overline": "bar", "text": "mathrm"}
_ALPHABET = "".join(
    [string.ascii_letters, string.digits, "+-*/=<>()[]|,.;:!'", *COMMANDS, *_ACCENTS.values()]
)
_SCRIPTS = {
    "_": dict(zip("0123456789+-aehiklmnprstx", "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢₖₗₘₙₚᵣₛₜₓ", strict=True)),
    "^": dict(zip("0123456789+-in*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱⁿ*", strict=True)),
}
_PRIVATE = 0xF0000


class Glyph(NamedTuple):
    script: str
    """_ for a subscript, ^ for a superscript, or empty."""
    upright: bool
    character: str


_GLYPHS = {
    chr(_PRIVATE + i): Glyph(*traits)
    for i, traits in enumerate(product(("", "_", "^"), (False, True), _ALPHABET))
}
_CODES = {glyph: code for code, glyph in _GLYPHS.items()}
_FORMULA = re.compile(f"([{min(_GLYPHS)}-{max(_GLYPHS)}]+)")


def typeset(text: str) -> str:
    """With each `$...$` as mathematics. One that needs more of TeX than this knows stays text."""

    def formula(match: re.Match[str]) -> str:
        tokens = iter(re.findall(r"\\[A-Za-z]+|\S", match[1]) + ["}"])  # noqa: RUF005
        try:
            glyphs = _group(tokens)
            return match[0] if list(tokens) else "".join(map(_CODES.__getitem__, glyphs))
        except KeyError:
            return match[0]

    return re.sub(r"\$([^$\s](?:[^$]{0,200}[^$\s])?)\$", formula, text)


def _group(tokens: Iterator[str]) -> list[Glyph]:
    """Up to its closing brace."""
    glyphs = []
    while (token := next(tokens, "")) != "}":
        glyphs += _atom(token, tokens)
    return glyphs


def _atom(token: str, tokens: Iterator[str]) -> list[Glyph]:
    """Raises KeyError at what it does not know."""
    if token == "{":
        return _group(tokens)
    name = _SYNONYMS.get(token[1:], token[1:])
    if token not in _SCRIPTS and name not in ("mathrm", "sqrt", *_ACCENTS):
        glyph = Glyph("", False, _CHARACTERS[name] if name else token)
        return [_GLYPHS[_CODES[glyph]]]
    inside = _atom(next(tokens, ""), tokens)
    if name == "mathrm":
        return [glyph._replace(upright=True) for glyph in inside]
    if token in _SCRIPTS and not any(glyph.script for glyph in inside):
        return [glyph._replace(script=token) for glyph in inside]
    if len(inside) != 1 or not inside[0].character.isalnum():
        raise KeyError(token)
    if name == "sqrt":
        return [inside[0]._replace(character="√"), *inside]
    return [*inside, inside[0]._replace(character=_ACCENTS[name])]


def is_mathematical(character: str) -> bool:
    return character in _GLYPHS


def glyph_of(character: str) -> Glyph:
    return _GLYPHS.get(character) or Glyph("", True, character)


def converted(text: str, words: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Each stretch of words, and each formula, by its own function."""
    return "".join((formula if i % 2 else words)(s) for i, s in enumerate(_FORMULA.split(text)))


def as_tex(formula: str) -> str:
    """In what LaTeX and matplotlib both read."""
    parts, scripts = [], ""
    for script, glyphs in _runs(formula):
        tex = ""
        for upright, run in groupby(glyphs, lambda glyph: glyph.upright):
            spelt = _tex("".join(glyph.character for glyph in run))
            tex += f"\\mathrm{{{spelt}}}" if upright else spelt
        # TeX refuses a second subscript on one letter.
        fresh = "{}" if script in scripts else ""
        scripts = scripts + script if script else ""
        parts.append(f"{fresh}{script}{{{tex}}}" if script else tex)
    return f"${''.join(parts) or '{}'}$"


def _tex(characters: str) -> str:
    for name, accent in _ACCENTS.items():
        characters = re.sub(rf"(\w){accent}", rf"\\{name}{{\1}}", characters).replace(accent, "")
    characters = (
        re.sub(r"√(\w)", r"\\sqrt{\1}", characters).replace("√", r"\sqrt{\,}").replace("'", "{'}")
    )
    return "".join(f"\\{COMMANDS[c]} " if c in COMMANDS else c for c in characters)


def as_unicode(formula: str) -> str:
    """A², T₁; and T_Q or n^(3/2), where Unicode lacks a character."""
    parts = []
    for script, glyphs in _runs(formula):
        text = "".join(glyph.character for glyph in glyphs)
        if script and set(text) <= _SCRIPTS[script].keys():
            text = "".join(map(_SCRIPTS[script].__getitem__, text))
        elif script:
            text = script + (text if re.fullmatch(r"[\w.]+|\(\w+\)", text) else f"({text})")
        parts.append(text)
    return unicodedata.normalize("NFC", "".join(parts))


def as_markup(formula: str) -> str:
    """As HTML."""
    parts = []
    for script, glyphs in _runs(formula):
        text = "".join(
            f"<i>{g.character}</i>"
            if g.character in string.ascii_letters and not g.upright
            else html.escape(g.character)
            for g in glyphs
        ).replace("</i><i>", "")
        tag = {"_": "sub", "^": "sup"}.get(script)
        parts.append(f"<{tag}>{text}</{tag}>" if tag else text)
    return "".join(parts)


def _runs(formula: str) -> Iterator[tuple[str, Iterator[Glyph]]]:
    return groupby(map(_GLYPHS.__getitem__, formula), lambda glyph: glyph.script)
