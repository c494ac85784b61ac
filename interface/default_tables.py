"""Turning a `tables` argument into a store, and building the tables that are missing."""

import os
from typing import Protocol

from colorsum.tables.section import Section
from colorsum.tables.store import TableStore


class OpenTables(Protocol):
    """What `open_tables` returns."""

    _store: TableStore


TablesArgument = OpenTables | str | os.PathLike[str] | None


def store_for(tables: TablesArgument) -> TableStore:
    if tables is None:
        return TableStore.default(_build)
    if isinstance(tables, str | os.PathLike):
        return TableStore.open(tables)
    if isinstance(store := getattr(tables, "_store", None), TableStore):
        return store
    raise ValueError(f"tables must be a path, or what open_tables returns, not {tables!r}")


def _build(name: str, store: TableStore) -> Section:
    # Imported here so that evaluating from existing tables loads neither sympy nor networkx.
    from colorsum.precompute.costs import prepare_build
    from colorsum.precompute.sections import build_section

    prepare_build([name], store.names())
    return build_section(name, store.section)
