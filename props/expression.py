"""Symbolic expressions with exact derivatives.

A potential is written once, as its source prints it. Called with arrays it computes numbers; called with `variable`s it
builds a graph, which is differentiated here and turned into numpy calls by `kernel`. Equal subexpressions are one
object, so powers and exponentials are shared. (SymPy could do this too, but takes seconds at every start.)
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

Term: TypeAlias = Any
"""An `Expression`, an array or a number: equations work on all three."""

_NODES: WeakValueDictionary[tuple[object, ...], Expression] = WeakValueDictionary()


class Expression:
    """A node of the graph: an operation, its operands, and a number, name or exponents where it needs them."""

    __array_ufunc__ = None  # so that numpy scalars defer to the reflected operators

    def __init__(self, operation: str, operands: tuple[Expression, ...], detail: Any) -> None:
        self.operation = operation
        self.operands = operands
        self.detail = detail
        self._derivatives: dict[Expression, Expression] = {}

    def __add__(self, other: Term) -> Expression:
        left, right = self, _lift(other)
        if left.operation == right.operation == "constant":
            return _lift(left.detail + right.detail)
        if left is _ZERO or right is _ZERO:
            return right if left is _ZERO else left
        return _node("add", (left, right))

    def __sub__(self, other: Term) -> Expression:
        right = _lift(other)
        if self is _ZERO or right.operation == "constant":
            return self + -right
        return _node("subtract", (self, right))

    def __mul__(self, other: Term) -> Expression:
        left, right = self, _lift(other)
        if right.operation == "constant":
            left, right = right, left
        if left.operation == "constant":
            if right.operation == "constant":
                return _lift(left.detail * right.detail)
            if left is _ZERO or left is _ONE:
                return _ZERO if left is _ZERO else right
            if right.operation == "multiply" and right.operands[0].operation == "constant":
                return (left * right.operands[0]) * right.operands[1]
        return _node("multiply", (left, right))

    def __pow__(self, exponent: float) -> Expression:
        if self.operation == "constant":
            return _lift(self.detail**exponent)
        if exponent in (0, 1):
            return self if exponent else _ONE
        return _node("power", (self,), float(exponent))

    def __truediv__(self, other: Term) -> Expression:
        return self * _lift(other) ** -1

    def __rtruediv__(self, other: Term) -> Expression:
        return _lift(other) / self

    def __rsub__(self, other: Term) -> Expression:
        return _lift(other) - self

    def __neg__(self) -> Expression:
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__

    def derivative(self, by: Expression) -> Expression:
        """The partial derivative with respect to a variable."""
        if by not in self._derivatives:
            self._derivatives[by] = self._differentiate(by)
        return self._derivatives[by]

    def _differentiate(self, by: Expression) -> Expression:
        if not self.operands:
            return _ONE if self is by else _ZERO
        x, *others = self.operands
        dx = x.derivative(by)
        match self.operation:
            case "add":
                return dx + others[0].derivative(by)
            case "subtract":
                return dx - others[0].derivative(by)
            case "multiply":
                return dx * others[0] + x * others[0].derivative(by)
            case "exp":
                return dx * self
            case "log":
                return dx / x
            case "power":
                n: float = self.detail
                return (n * dx) * (x ** (n - 1) if n.is_integer() else self / x)
        terms = dict(zip(self.detail, others, strict=True))
        through_x = polynomial(x, {n - 1: n * c for n, c in terms.items()})
        through_coefficients = polynomial(x, {n: c.derivative(by) for n, c in terms.items()})
        return _lift(dx * through_x + through_coefficients)


def _node(operation: str, operands: tuple[Expression, ...] = (), detail: Any = None) -> Expression:
    return _NODES.setdefault((operation, detail, *map(id, operands)), Expression(operation, operands, detail))


def _lift(term: Term) -> Expression:
    return term if isinstance(term, Expression) else _node("constant", detail=float(term))


_ZERO, _ONE = _lift(0), _lift(1)


def variable(name: str) -> Expression:
    """An independent variable."""
    return _node("variable", detail=name)


def exp(x: Term) -> Term:
    """The exponential function."""
    return _node("exp", (x,)) if isinstance(x, Expression) else np.exp(x)


def log(x: Term) -> Term:
    """The natural logarithm."""
    return _node("log", (x,)) if isinstance(x, Expression) else np.log(x)


def polynomial(x: Term, coefficients: Mapping[int, Term]) -> Term:
    """The sum of ``coefficient * x**exponent`` over ``{exponent: coefficient}``; exponents may be negative."""
    if not isinstance(x, Expression):
        return horner(x, coefficients)
    terms = {n: _lift(c) for n, c in sorted(coefficients.items()) if _lift(c) is not _ZERO}
    if not any(terms):  # no term, or only the constant one
        return terms.get(0, _ZERO)
    return _node("polynomial", (x, *terms.values()), tuple(terms))


def horner(x: Term, coefficients: Mapping[int, Term]) -> Term:
    """Evaluate a sparse polynomial by Horner's rule."""
    above, *lower = sorted(coefficients, reverse=True)
    total = coefficients[above]
    for exponent in lower:
        total = total * (x if above - exponent == 1 else x ** (above - exponent)) + coefficients[exponent]
        above = exponent
    return total * x**above if above else total
