"""Multiplying the weights in the text of Les Houches events, and touching nothing else.

POWHEG's `#rwgt` line is left alone on purpose. It holds the denominator of the ratio by which
POWHEG later multiplies the event weight, so the color factor carries over only if it stays.
"""

import math
import re
from collections.abc import Iterator

from colorsum.events.batch import Floats
from colorsum.events.errors import quoted
from colorsum.events.formats.lhe.events import BEFORE_ROW, LheChunk
from colorsum.events.formats.numerals import full_precision, to_float

WORD = re.compile(rb"\S+")
_NOMINAL_WEIGHT = re.compile(BEFORE_ROW + rb"\S+\s+\S+\s+(\S+)", re.DOTALL)
_EXTRA_WEIGHTS = re.compile(
    rb"<!--.*?-->"
    rb"|<(?P<tag>wgt|weights?)(?:\s[^<>]*)?(?<!/)>(?P<values>[^<]*)(?P<closed></(?P=tag)\s*>)?"
    rb"|(?P<stray></(?:wgt|weights?)\s*>)"
    rb"|#new weight,renfact,facfact,pdf1,pdf2\s+(?P<powheg>[^\s<]+)",
    re.DOTALL,
)


def scale_weights(chunk: LheChunk, weights: Floats, factors: Floats) -> bytes:
    """The chunk's text with each event's weights times its factor. A factor of 1 changes none."""
    data = chunk.data
    has_extra = data.count(b"<") > 2 * len(chunk.spans) or b"#new weight" in data
    parts: list[bytes] = []
    position = 0
    for index, (weight, factor) in enumerate(zip(weights.tolist(), factors.tolist(), strict=True)):
        if factor == 1.0:
            continue
        nominal = _NOMINAL_WEIGHT.match(data, *chunk.spans[index])
        found = [(*nominal.span(1), weight)] if nominal else []
        if has_extra:
            found += _extra_weights(chunk, index)
        for begin, stop, value in found:
            if not math.isfinite(value * factor):
                raise chunk.error(index, begin, f"the weight {value} is too large to multiply")
            parts += (data[position:begin], full_precision(value * factor))
            position = stop
    parts.append(data[position:])
    return b"".join(parts)


def _extra_weights(chunk: LheChunk, index: int) -> Iterator[tuple[int, int, float]]:
    """The start, end and value of each further weight of one event."""
    for match in _EXTRA_WEIGHTS.finditer(chunk.data, *chunk.spans[index]):
        if match["stray"] or (match["tag"] and not match["closed"]):
            reason = f"the weight tags around {quoted(match[0])} do not pair up"
            raise chunk.error(index, match.start(), reason)
        if match.lastgroup is None:  # a comment
            continue
        for word in WORD.finditer(chunk.data, *match.span("values" if match["tag"] else "powheg")):
            value = to_float(word[0])
            if value is None:
                reason = f"the weight {quoted(word[0])} is not a finite number"
                raise chunk.error(index, word.start(), reason)
            yield word.start(), word.end(), value
