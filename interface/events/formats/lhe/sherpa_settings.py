"""The settings of Sherpa's run cards, all in the words of Sherpa 2.

That ends a setting with a semicolon or the line, as in `Process 93 93 -> 93 93; Order (*,0)`.
Sherpa 3 has YAML, as in `- 93 93 -> 93 93:` with `Order: {QCD: 2, EW: 0}` below it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import yaml

from colorsum.events.formats.lhe.cards import statements_in
from colorsum.events.provenance import Statement

_YAML_KEY = re.compile(r"(?m)^[ \t]*[\w/()]+:(?:\s|$)")
_SECTION = re.compile(r"(\} ?)?\((\w+)\) ?\{?")
_OF_HARD_PROCESS = ("run", "processes", "model", "me", "beam")  # the sections that can bear on it
_MULTIPLICITY = re.compile(r"\d ?-> ?([\d,-]+)")


class Setting(NamedTuple):
    statement: Statement  # as it is written
    name: str  # in capitals
    value: str
    is_yaml: bool = False


def settings_in(cards: list[Statement]) -> Iterator[Setting]:
    """With the cards' own tags replaced: `NJET` in Sherpa 2, and `$(NJET)` in Sherpa 3."""
    read = [
        setting
        for card in cards
        for setting in (_of_yaml(card) if _is_yaml(card.text) else _of_sections(card))
    ]
    tags = {name[4:]: value for _, name, value, _ in read if name.startswith("TAG ")}

    def resolved(text: str) -> str:
        return re.sub(r"\$\((\w+)\)|\w+", lambda word: tags.get(word[1] or word[0], word[0]), text)

    for statement, name, value, is_yaml in read:
        # Settings for the multiplicity 0 are switched off.
        if not name.startswith("TAG ") and not resolved(value).endswith(" {0}"):
            yield Setting(statement, name.upper(), resolved(value), is_yaml)


def _is_yaml(text: str) -> bool:
    return bool(_YAML_KEY.search(text)) and not re.search(r"\((run|processes)\) ?\{", text)


def _of_sections(card: Statement) -> Iterator[Setting]:
    section = "run"
    for statement in statements_in([card], "#%!"):
        text = statement.text
        if opening := _SECTION.match(text):
            section, text = "run" if opening[1] else opening[2], text[opening.end() :].strip()
        if tag := re.fullmatch(r"(\w+) ?:= ?(.*)", text):
            yield Setting(statement, f"TAG {tag[1]}", tag[2])
        elif text and section in _OF_HARD_PROCESS:
            name, *value = re.split(r" ?[=:] ?| |(?<=Order)(?=\()", text, maxsplit=1)
            yield Setting(statement, name, "".join(value))


def _of_yaml(card: Statement) -> Iterator[Setting]:
    rows = card.text.split("\n")

    def setting(node: yaml.Node, name: str, value: str) -> Setting:
        row = node.start_mark.line
        return Setting(Statement(card.line + row, rows[row].strip()), name, value, is_yaml=True)

    def walk(node: yaml.Node, suffix: str = "") -> Iterator[Setting]:
        for key, value in _entries(node):
            name = _text(key)
            if name == "PROCESSES":
                yield from walk(value)
            elif counts := _MULTIPLICITY.fullmatch(re.sub(r"\$\(\w+\)", "1", name)):
                yield from walk(value, f" {{{name.partition('>')[2].strip() or counts[1]}}}")
            elif "->" in name:
                yield setting(key, "Process", name)
                yield from walk(value)
            elif name == "TAGS":
                yield from (setting(k, f"TAG {_text(k)}", _text(v)) for k, v in _entries(value))
            elif name == "CKM":
                yield from (setting(key, f"CKM_{_text(k)}", _text(v)) for k, v in _entries(value))
            elif name in ("PARTICLE_DATA", "PARTICLE_CONTAINERS"):
                for code, properties in _entries(value):
                    for k, v in _entries(properties):
                        yield setting(k, f"{_text(k)}[{_text(code)}]", _text(v))
            elif name.endswith("Order") and isinstance(value, yaml.MappingNode):
                powers = {"QCD": "*", "EW": "*"} | {_text(k): _text(v) for k, v in _entries(value)}
                yield setting(key, name, f"({','.join(powers.values())}){suffix}")
            elif "Decay" in name and isinstance(value, yaml.SequenceNode):
                yield from (setting(key, name, _text(decay)) for decay in value.value)
            else:
                yield setting(key, name, _text(value) + suffix)

    try:
        yield from walk(yaml.compose(card.text, yaml.SafeLoader))
    except yaml.YAMLError, RecursionError:
        yield Setting(Statement(card.line, "<SHRunCard>"), "<SHRunCard>", "with invalid YAML")


def _entries(node: yaml.Node) -> list[tuple[yaml.Node, yaml.Node]]:
    """Those of a mapping, or of a list of mappings. A lone word is a key without a value."""
    if isinstance(node, yaml.SequenceNode):
        return [entry for each in node.value for entry in _entries(each)]
    if isinstance(node, yaml.MappingNode):
        return node.value
    return [(node, yaml.ScalarNode("", ""))] if node.value else []


def _text(node: yaml.Node) -> str:
    if isinstance(node, yaml.ScalarNode):
        return node.value
    is_list = isinstance(node, yaml.SequenceNode)
    return " ".join(map(_text, node.value if is_list else sum(node.value, ())))
