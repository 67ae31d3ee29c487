"""Works out the plain arithmetic in a flowgraph's fields, without running any of them as code."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from ..compat import Firdes, Window
from ..spec import MAX_MAGNITUDE, SpecError

_MAX_ITEMS = 1 << 20
_MAX_QUOTED = 50

_BINARY: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.BitOr: operator.or_,
}
_BUILT_IN: dict[str, Any] = {
    one.__name__: one for one in (int, float, complex, abs, min, max, round)
}
_OF_MATH = "sqrt", "log", "log2", "log10", "exp", "sin", "cos", "ceil", "floor", "gcd"
_MATH_MODULE = r"(?:(?:math|numpy|np)\.)?"
# An exponent, a shift or a number of digits beyond this would take too long to work out.
_MAX_EXPONENT = 400
_OTHER_WINDOW_NAMES = {"HANNING": "HANN", "BLACKMAN_NUTTALL": "NUTTALL"}


class NotArithmeticError(SpecError):
    """The message is a clause that says why an expression has no value."""


def parsed(code: str) -> ast.expr:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a user's escapes in strings, for example
            return ast.parse(code.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise NotArithmeticError(f"{quoted(code)} is no Python expression") from None


def quoted(code: str) -> str:
    code = " ".join(code.split())
    return repr(code if len(code) <= _MAX_QUOTED else f"{code[:_MAX_QUOTED]}...")


def firdes_function(node: ast.AST) -> str | None:
    """The function's name, if the node is a call such as filter.firdes.low_pass(...)."""
    match node:
        case ast.Call(ast.Attribute(ast.Name("firdes") | ast.Attribute(attr="firdes"), name)):
            return name
    return None


class Arithmetic:
    """A value is a number, a list of numbers, or a `Firdes` call that has not been made.

    Args:
        variables: each variable's expression, by its name. None if it has none to read.
    """

    def __init__(self, variables: Mapping[str, str | None]) -> None:
        self._variables = variables
        self._known: dict[str, Any] = {}

    def value(self, node: ast.expr) -> Any:
        try:
            return self._value(node)
        except RecursionError:
            raise NotArithmeticError("its variables are nested too deeply") from None

    def _value(self, node: ast.expr) -> Any:
        try:
            found = self._unchecked(node)
            if isinstance(found, int | float | complex) and not abs(found) <= MAX_MAGNITUDE:
                raise OverflowError("the result is too large")
        except SpecError:
            raise
        except (ArithmeticError, ValueError, TypeError, IndexError) as error:
            raise NotArithmeticError(f"{quoted(ast.unparse(node))} fails: {error}") from None
        return found

    def _unchecked(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() | complex() as number):
                return number
            case ast.Name(name) if name in self._variables:
                return self._variable(name)
            case ast.Name() | ast.Attribute():
                return _constant(ast.unparse(node))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return self._number(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left, op, right) if type(op) in _BINARY:
                return self._binary(left, op, right)
            case ast.List(items) | ast.Tuple(items):
                return [self._number(item) for item in items]
            case ast.Subscript(items, index) if isinstance(values := self._value(items), list):
                return values[self._number(index)]
            case ast.Call(function, arguments, keywords):
                if name := firdes_function(node) or "":
                    named = {str(one.arg): self._number(one.value) for one in keywords}
                    return Firdes.bound(name, [self._number(one) for one in arguments], named)
                if not keywords:
                    return self._call(ast.unparse(function), arguments)
        raise _not_plain(ast.unparse(node))

    def _number(self, node: ast.expr) -> Any:
        if not isinstance(value := self._value(node), int | float | complex):
            raise NotArithmeticError(f"{quoted(ast.unparse(node))} is no number")
        return value

    def _variable(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = NotArithmeticError(f"{name} depends on itself")
            try:
                if (code := self._variables[name]) is None:
                    raise NotArithmeticError(f"{name} gets its value by running code")
                self._known[name] = self._value(parsed(code))
            except SpecError as error:
                self._known[name] = error
            except RecursionError:
                del self._known[name]
                raise
        if isinstance(self._known[name], SpecError):
            raise self._known[name]
        return self._known[name]

    def _binary(self, left: ast.expr, op: ast.operator, right: ast.expr) -> Any:
        one, other = self._value(left), self._value(right)
        lists = [value for value in (one, other) if isinstance(value, list)]
        if isinstance(one, Firdes) or isinstance(other, Firdes):
            raise _not_plain(ast.unparse(ast.BinOp(left, op, right)))
        repeats = next((value for value in (one, other) if isinstance(value, int)), 1)
        is_long = sum(map(len, lists)) * repeats > _MAX_ITEMS
        if is_long or (isinstance(op, ast.Pow | ast.LShift) and abs(other) > _MAX_EXPONENT):
            raise OverflowError("the result is too large")
        return _BINARY[type(op)](one, other)

    def _call(self, name: str, arguments: list[ast.expr]) -> Any:
        if name == "len" and len(arguments) == 1:
            values = self._value(arguments[0])
            return len(values.stock_taps() if isinstance(values, Firdes) else values)
        of_math = re.fullmatch(rf"{_MATH_MODULE}({'|'.join(_OF_MATH)})", name)
        if name in self._variables or not (of_math or name in _BUILT_IN):
            raise NotArithmeticError(f"it calls {quoted(name)}, which is not plain arithmetic")
        numbers = [self._number(one) for one in arguments]
        if name == "round" and any(abs(digits) > _MAX_EXPONENT for digits in numbers[1:]):
            raise OverflowError("it has too many digits")
        return (getattr(math, of_math[1]) if of_math else _BUILT_IN[name])(*numbers)


def _constant(name: str) -> float:
    if re.fullmatch(f"{_MATH_MODULE}pi", name):
        return math.pi
    if match := re.fullmatch(r"(?:\w+\.)*(?:window|firdes)\.(?:win_type\.)?WIN_(\w+)", name):
        window = _OTHER_WINDOW_NAMES.get(match[1].upper(), match[1].upper())
        if window in Window.__members__:
            return int(Window[window])
    raise NotArithmeticError(f"{quoted(name)} is not an enabled variable of the flowgraph")


def _not_plain(code: str) -> NotArithmeticError:
    return NotArithmeticError(f"{quoted(code)} is not plain arithmetic")
