"""Local alternatives, whose numbers change with n: `weibull(1+2/sqrt(n))`.

A formula is parsed, and its tree is walked here. Python never evaluates it.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gofdist.core.laws import Law, LawKind, parse_law
from gofdist.core.laws.compound import COMPOUNDS
from gofdist.core.laws.notation import MAX_COMPOUND_LENGTH
from gofdist.core.names import hyphenated, parse_call, spell_call, spell_number
from gofdist.errors import InputError

_N = re.compile(r"(?<![\w.])n(?!\w|\s*=|\s*\(|-[a-z]{4,}(?<!sqrt))", re.IGNORECASE)
_WEIGHTED = re.compile(r"(.*?)\*((?!sqrt\(|log\(|ln\(|exp\(|n\b)[a-z].*)")
_FUNCTIONS = {"sqrt": math.sqrt, "log": math.log, "ln": math.log, "exp": math.exp}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def is_local(text: str) -> bool:
    return bool(_N.search(text.partition("(")[2]))


def local_label(text: str) -> str:
    """The spelling in results: lower case, and no spaces."""
    return _rewritten(text, lambda formula: formula.replace("**", "^"))


def law_at(text: str, n: int, own: tuple[LawKind, ...] = ()) -> Law:
    """Any alternative, in a sample of n."""
    if not is_local(text):
        return parse_law(text, own)
    try:
        return parse_law(plain_at(text, n), own)
    except InputError as error:
        raise InputError(f"{text!r} at n = {n}: {error}") from None


@lru_cache(maxsize=4096)
def plain_at(text: str, n: int) -> str:
    """With a number in place of each formula."""
    return _rewritten(text, lambda formula: spell_number(_number(formula, n)))


def _rewritten(text: str, change: Callable[[str], str]) -> str:
    call = parse_call(text, MAX_COMPOUND_LENGTH, nested=True)

    def number(written: str) -> str:
        return change(bare) if _N.search(bare := re.sub(r"\s", "", written)) else bare

    def part(written: str) -> str:
        weighted = _WEIGHTED.fullmatch(bare := re.sub(r"\s", "", written))
        if weighted and weighted[1].count("(") == weighted[1].count(")"):
            return f"{number(weighted[1])}*{_rewritten(weighted[2], change)}"
        return _rewritten(bare, change)

    inner = part if hyphenated(call.name) in COMPOUNDS else number
    named = (f"{key}={number(value)}" for key, value in call.named.items())
    return spell_call(call.name, [*map(inner, call.positional), *named])


def _number(formula: str, n: int) -> float:
    def value(node: Any) -> float:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.Name(id="n"):
                return float(n)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand))
            case ast.Call(func=ast.Name(id=name), args=[inner], keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(inner))
        raise SyntaxError

    try:
        if not re.fullmatch(r"[a-z0-9.+\-*/^()]+", formula) or re.search(r"\d[a-df-z]", formula):
            raise SyntaxError
        return value(ast.parse(formula.replace("^", "**"), mode="eval").body)
    except (SyntaxError, RecursionError):
        raise InputError(
            f"cannot read {formula!r}: a formula has numbers, n, brackets, + - * / ^, and "
            f"{', '.join(_FUNCTIONS)}, as in 1+2/sqrt(n)."
        ) from None
    except (ArithmeticError, ValueError):
        raise InputError(f"{formula} has no value.") from None
