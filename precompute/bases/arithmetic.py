"""Reading a text such as `I/2 (T(1,2,3,4) - T(2,1,3,4))` as a sum of products.

A text is only ever matched against the patterns here. Nothing of it is evaluated as code.
"""

import re
from fractions import Fraction
from typing import NamedTuple

MAX_PRODUCTS, MAX_FACTORS, MAX_POWER, MAX_DEPTH, MAX_DIGITS = 10_000, 100, 40, 20, 60
_TOO_LONG = 10**MAX_DIGITS

_TOKEN = re.compile(
    r"""\ ?(?P<text>
    (?P<number>(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,2})?)(?![0-9.])
    | (?:Nc|I|i)\b
    | (?P<name>[A-Za-z]\w*)\ ?\((?P<indices>[^()]*)\)
    | \*\* | [-+*/^()] | $)""",
    re.VERBOSE,
)
_EXPONENT = re.compile(r" ?(?:(?P<bare>[-+]?[0-9]+)(?![0-9.])|\( ?(?P<inner>[-+]?[0-9]+) ?\))")
_OVER_NC = re.compile(r" ?1/Nc")
_SHOWN_CHARACTERS = 80


class Monomial(NamedTuple):
    """All of a product but its rational coefficient."""

    is_imaginary: bool = False
    nc_power: int = 0
    #: The name of each, and what stands between its parentheses.
    factors: tuple[tuple[str, str], ...] = ()


#: A product whose coefficient is zero stays, for it still names its legs.
Sum = dict[Monomial, Fraction]

_ONE = Fraction(1)
_SYMBOLS = {"Nc": Monomial(nc_power=1), "I": Monomial(True), "i": Monomial(True)}


def quoted(text: str) -> str:
    return repr(text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}...")


def multiplied_out(text: str) -> Sum:
    """A `ValueError` names the cause, and leaves naming the text to the caller."""
    reader = _Reader(" ".join(text.replace("\N{MINUS SIGN}", "-").split()))
    total = reader.sum(0) if reader.text else {Monomial(): _ONE}
    if reader.token["text"]:
        raise reader.unreadable()
    return total


class _Operand(NamedTuple):
    value: Sum
    #: As written: what joins it to the one before, with any spaces, and then itself.
    joint: str
    text: str


class _Reader:
    """By recursive descent. `token` is the next one, which starts at `position`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._move_to(0)

    def sum(self, depth: int) -> Sum:
        if depth > MAX_DEPTH:
            raise ValueError(f"its parentheses are nested more than {MAX_DEPTH} deep")
        total: Sum = {}
        while not total or self.token["text"] in ("+", "-"):
            is_negative = False
            while sign := self._take("+", "-"):
                is_negative ^= sign == "-"
            for monomial, rational in self._product(depth).items():
                _add(total, monomial, -rational if is_negative else rational)
        return total

    def unreadable(self) -> ValueError:
        rest = self.text[self.position :].strip()
        return ValueError(
            f"cannot read {quoted(rest) if rest else 'it to its end'}; a tensor is a sum of "
            "products, as in '-I/2 f(1,2,-1) T(-1,3,4) + 1/(2 Nc) Tr(1,2) T(3,4)'"
        )

    def _product(self, depth: int) -> Sum:
        operands = [self._operand(depth, self.position)]
        value = operands[0].value
        while self.token["text"] not in ("", "+", "-", ")"):
            end = self.position
            operator = self._take("*", "/")
            # MadGraph writes 2 1/Nc. Any other two numbers in a row are a slip, or mean 2 1/2.
            follows_number = not operator and operands[-1].text[0] in ".0123456789"
            if follows_number and self.token["number"] and not _OVER_NC.match(self.text, end):
                raise self.unreadable()
            operands.append(last := self._operand(depth, end))
            if not operator and "/" in operands[-2].joint:
                _require_clear_divisor(*operands[-3:])
            value = _times(value, _inverse(last) if operator == "/" else last.value)
        return value

    def _operand(self, depth: int, end_of_last: int) -> _Operand:
        start, value = self.token.start("text"), self._atom(depth)
        if self.token["text"] in ("^", "**"):
            base = _Operand(value, "", self.text[start : self.position])
            value = _power(base, self._exponent())
        return _Operand(value, self.text[end_of_last:start], self.text[start : self.position])

    def _atom(self, depth: int) -> Sum:
        token = self.token
        if self._take("("):
            value = self.sum(depth + 1)
            if not self._take(")"):
                raise self.unreadable()
            return value
        if token["number"]:
            value = {Monomial(): Fraction(token["number"])}
        elif token["name"]:
            value = {Monomial(factors=((token["name"], token["indices"]),)): _ONE}
        elif token["text"] in _SYMBOLS:
            value = {_SYMBOLS[token["text"]]: _ONE}
        else:
            raise self.unreadable()
        self._move_to(token.end())
        return value

    def _exponent(self) -> int:
        match = _EXPONENT.match(self.text, self.token.end())
        if not match or (match["bare"] in ("1", "-1") and self.text.startswith("/2", match.end())):
            raise ValueError("a power must be a whole number, as in Nc^2 or Nc^-1")
        written = match["bare"] or match["inner"]
        if len(written) > 9 or abs(int(written)) > MAX_POWER:
            raise ValueError(f"it has the power {quoted(written)}, and the limit is {MAX_POWER}")
        self._move_to(match.end())
        return int(written)

    def _take(self, *texts: str) -> str:
        """Steps over the next token if it is one of these, and returns it."""
        if (text := self.token["text"]) not in texts:
            return ""
        self._move_to(self.token.end())
        return text

    def _move_to(self, position: int) -> None:
        self.position = position
        if not (token := _TOKEN.match(self.text, position)):
            raise self.unreadable()
        self.token = token


def _require_clear_divisor(dividend: _Operand, divisor: _Operand, following: _Operand) -> None:
    """1/2 Nc is MadGraph's Nc/2, but 1/2Nc and 1 / 2 Nc may as well mean 1/(2 Nc)."""
    is_set_apart = divisor.text.endswith(")") or (divisor.joint, following.joint) == ("/", " ")
    if not (is_set_apart or _has_factors(following.value)):
        a, b, c = dividend.text, divisor.text, following.text
        written = a + divisor.joint + b + following.joint + c
        above, below = f"{c}/{b}" if a == "1" else f"{a} {c}/{b}", f"{a}/({b} {c})"
        raise ValueError(
            f"{quoted(written)} is ambiguous; write {quoted(below)} or {quoted(above)}"
        )


def _has_factors(value: Sum) -> bool:
    return any(monomial.factors for monomial in value)


def _add(total: Sum, monomial: Monomial, rational: Fraction) -> None:
    coefficient = total[monomial] = total[monomial] + rational if monomial in total else rational
    if max(abs(coefficient.numerator), coefficient.denominator) >= _TOO_LONG:
        raise ValueError(f"a coefficient has more than {MAX_DIGITS} digits, which is the limit")
    if abs(monomial.nc_power) > MAX_POWER:
        raise ValueError(
            f"it has Nc to the power {monomial.nc_power}, and the limit is {MAX_POWER}"
        )
    if len(monomial.factors) > MAX_FACTORS:
        raise ValueError(f"a product has more than {MAX_FACTORS} factors, which is the limit")
    _require_few(len(total))


def _require_few(products: int) -> None:
    if products > MAX_PRODUCTS:
        raise ValueError(f"it is a sum of more than {MAX_PRODUCTS:,} products, which is the limit")


def _times(first: Sum, second: Sum) -> Sum:
    _require_few(len(first) * len(second))
    total: Sum = {}
    for a, x in first.items():
        for b, y in second.items():
            monomial = Monomial(
                a.is_imaginary != b.is_imaginary, a.nc_power + b.nc_power, a.factors + b.factors
            )
            rational = x if y is _ONE else x * y  # the usual case, and fractions are slow
            _add(total, monomial, -rational if a.is_imaginary and b.is_imaginary else rational)
    return total


def _inverse(divisor: _Operand) -> Sum:
    terms = [(monomial, rational) for monomial, rational in divisor.value.items() if rational]
    if _has_factors(divisor.value) or len(terms) > 1:
        raise ValueError(
            f"it divides by {quoted(divisor.text)}; a divisor is a product of numbers, I and Nc, "
            "so put any other into the amplitude"
        )
    if not terms:
        raise ValueError("its coefficient divides by zero")
    ((monomial, rational),) = terms
    sign = -1 if monomial.is_imaginary else 1
    return {monomial._replace(nc_power=-monomial.nc_power): sign / rational}


def _power(base: _Operand, exponent: int) -> Sum:
    if _has_factors(base.value):
        raise ValueError(f"it has a power of {quoted(base.text)}; write each factor out")
    value, factor = {Monomial(): _ONE}, _inverse(base) if exponent < 0 else base.value
    for _ in range(abs(exponent)):
        value = _times(value, factor)
    return value
