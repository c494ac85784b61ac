"""The cards that generators copy into a Les Houches header, as statements with their lines."""

import html
import re
from collections.abc import Iterator

from colorsum.events.provenance import Statement


def cards_in(header: str, tag: str) -> list[Statement]:
    """The text of each element `tag`, with the line on which it starts."""
    element = rf"(?is)<{tag}\b[^>]*>(?:\s*<!\[CDATA\[)?(.*?)(?:\]\]>|</{tag})"
    return [
        Statement(1 + header.count("\n", 0, card.start(1)), html.unescape(card[1]))
        for card in re.finditer(element, header)
    ]


def statements_in(cards: list[Statement], comment_marks: str = "#") -> Iterator[Statement]:
    """A statement ends at a semicolon or with its line, which a backslash continues."""
    for line, card in cards:
        for row in re.split(r"(?<!\\)\n", card):
            code = re.split(f"[{comment_marks}]", row.replace("\\\n", ""))[0]
            for words in filter(None, map(str.split, code.split(";"))):
                yield Statement(line, " ".join(words))
            line += 1 + row.count("\n")
