"""`colorsum tables`, with its actions `info` and `verify`."""

import argparse
import json
from typing import Any

from colorsum.cli import build


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("tables", help="build, describe or verify table files")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    build.add_parser(actions)
    for name, run, summary in (
        ("info", _info, "list what the tables hold"),
        ("verify", _verify, "check the checksums, the structure and the identities"),
    ):
        action = actions.add_parser(name, help=summary)
        action.add_argument("file", nargs="?", help="default: the shipped tables and the cache")
        action.add_argument("--json", action="store_true", help="print one JSON object")
        action.set_defaults(run=run)


def _info(options: argparse.Namespace) -> int:
    from colorsum.data.contents import builds_in_words, contents
    from colorsum.default_tables import store_for

    store = store_for(options.file)
    size = sum(file.path.stat().st_size for file in store.files())
    facts = {"tables": store.description, "bytes": size, **store.file.header}
    if options.json:
        print(json.dumps(facts | {"sections": store.names()}, indent=2))
        return 0
    facts["parameters"] = builds_in_words(store.file.header["parameters"])
    lines = {key.replace("_", " "): value for key, value in facts.items()} | contents(store.names())
    width = max(map(len, lines))
    for key, value in lines.items():
        print(f"{key:<{width}}  {value}".replace("\n", "\n" + " " * (width + 2)))
    return 0


def _verify(options: argparse.Namespace) -> int:
    from colorsum.default_tables import store_for
    from colorsum.precompute.verify import verify_section
    from colorsum.tables.section import TableError

    store, passed = store_for(options.file), {}
    for file in store.files():
        file.check_checksums()
        for name in file.names():
            section = file.section(name)
            try:
                passed[name] = ["checksums match", *verify_section(section)]
            except TableError as error:
                raise file.damaged(f"is wrong: {error}") from None
            if not options.json:
                print(f"{name}: {'; '.join(passed[name])}", flush=True)
    if options.json:
        print(json.dumps({"tables": store.description, "passed": passed}, indent=2))
    else:
        print(f"OK: all {len(passed)} tables of {store.description} pass")
    return 0
