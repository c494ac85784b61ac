"""A read-only mapping that answers a wrong key with the right ones."""

from collections.abc import Iterator, Mapping


class AbsentKey(KeyError, ValueError):
    """A `KeyError` as mappings need, and a `ValueError` like every other bad argument."""

    def __str__(self) -> str:
        return self.args[0]  # KeyError would put quotes around it


class Lookup[Key, Value](Mapping[Key, Value]):
    def __init__(self, key_name: str, items: dict[Key, Value]) -> None:
        self._key_name, self._items = key_name, items

    def __getitem__(self, key: Key) -> Value:
        try:
            return self._items[key]
        except KeyError, TypeError:
            present = ", ".join(map(repr, self))
            raise AbsentKey(
                f"there is no {self._key_name} {key!r} here; choose from {present}"
            ) from None

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        keys = list(self)
        return f"<{len(keys)} entries by {self._key_name}, from {keys[0]} to {keys[-1]}>"
