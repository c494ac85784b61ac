"""The shapes and types of the caller's arrays."""

from functools import lru_cache
from typing import Any

import numpy as np

# The names that scikit-hep's vector, ROOT and pylhe use, in the order (E, px, py, pz).
_COMPONENTS = (("E", "e", "energy", "t"), ("px", "x"), ("py", "y"), ("pz", "z"))
_MASS = ("mass", "m", "tau")
_POLAR = ("pt", "eta", "phi", "theta", "rho", "rapidity")
_SIGNS = {"+": 1.0, "-": -1.0, "0": 0.0, "\N{MINUS SIGN}": -1.0}
FLOAT64 = np.dtype(np.float64)


def real_array(values: Any, name: str) -> np.ndarray:
    """The caller's numbers as an array, without copying them."""
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise ValueError(f"{name} must have no masked entries")
    try:
        array = np.asarray(values)
    except ValueError as error:
        if "None" in str(error):  # as awkward reports them
            raise ValueError(f"{name} must have no missing entries") from None
        raise ValueError(f"{name} must be a regular array, but its rows differ in length") from None
    except TypeError as error:
        raise ValueError(f"{name} must be real numbers ({error})") from None
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be real numbers, not {array.dtype}")
    return array


def as_batch(momenta: Any, legs: int) -> tuple[np.ndarray, bool]:
    """Momenta of shape (points, legs, 4), and whether they were given as one point."""
    if type(momenta) is np.ndarray and momenta.dtype.kind == "f":
        array = momenta
    else:
        array = four_vectors(momenta)
    if array.shape[-2:] == (legs, 4) and array.ndim <= 3:
        return (array[None], True) if array.ndim == 2 else (array, False)
    if array.shape in ((0,), (0, 4), (0, 0, 4)):
        return array.reshape(0, legs, 4), False
    raise ValueError(
        f"momenta must have shape ({legs}, 4) or (points, {legs}, 4), with one row "
        f"(E, px, py, pz) per leg, not {array.shape}"
    )


def as_helicities(helicities: Any, legs: int, points: int) -> np.ndarray:
    """The caller's helicities with shape (legs,) or (points, legs)."""
    array = real_array(helicities, "helicities")
    if points == 0 and array.shape == (0,):
        return array.reshape(0, legs)
    if array.shape not in ((legs,), (points, legs)):
        raise ValueError(
            f"helicities must have shape ({legs},) or ({points}, {legs}), not {array.shape}"
        )
    return array


@lru_cache(maxsize=4096)
def read_signs(text: str, legs: int) -> np.ndarray:
    """One row of helicities."""
    signs = text.replace(",", "").replace(" ", "")
    if len(signs) != legs or not _SIGNS.keys() >= set(signs):
        raise ValueError(
            f"helicities must be {legs} signs, each + or -, or 0 for a W, Z or Higgs, not {text!r}"
        )
    return np.array([[_SIGNS[sign] for sign in signs]])


def kernel_array(array: np.ndarray) -> np.ndarray:
    """The array as the one type that kernels are compiled for; they only read it."""
    return np.ascontiguousarray(array, FLOAT64)


def four_vectors(momenta: Any) -> np.ndarray:
    """(E, px, py, pz) along the last axis, from plain numbers or anything that names them."""
    if _is_sequence(momenta):
        if _holds_numbers(momenta):
            return real_array(momenta, "momenta")
        return real_array([four_vectors(part) for part in momenta], "momenta")
    fields = _fields(momenta)
    energy, *spatial = (_component(momenta, fields, names) for names in _COMPONENTS)
    vector = [component for component in spatial if component is not None]
    if len(vector) == 3:
        if energy is None and (mass := _component(momenta, fields, _MASS)) is not None:
            energy = np.sqrt(sum(np.square(part, dtype=float) for part in (*vector, mass)))
        if energy is None:
            raise ValueError("momenta have px, py and pz, but neither an energy nor a mass")
        if any(component.shape != energy.shape for component in vector):
            raise ValueError("the components of the momenta differ in shape")
        return np.stack([energy, *vector], axis=-1)
    if polar := [name for name in _POLAR if name in fields]:
        raise ValueError(
            f"momenta are given by {', '.join(polar)}, which cannot describe the incoming "
            "partons; give E, px, py and pz"
        )
    if fields and not hasattr(momenta, "columns"):  # a data frame may go by position
        raise ValueError(f"momenta need the fields E, px, py and pz, not {', '.join(fields)}")
    if getattr(momenta, "dtype", None) == np.dtype(object) and momenta.ndim:
        return four_vectors(momenta.tolist())
    return real_array(momenta, "momenta")


def _is_sequence(value: Any) -> bool:
    """A named tuple of components is a record instead."""
    return isinstance(value, list | tuple) and not (hasattr(value, "px") or hasattr(value, "x"))


def _holds_numbers(nested: Any) -> bool:
    while _is_sequence(nested) and nested:
        nested = nested[0]
    if isinstance(nested, np.ndarray | np.generic):
        return nested.dtype.kind not in "VO"
    return not (_fields(nested) or hasattr(nested, "px") or hasattr(nested, "x"))


def _fields(record: Any) -> dict[str, str]:
    """The names in a structured or awkward array, a data frame or a dict, by their plain forms."""
    if isinstance(record, np.ndarray | np.void):
        names = record.dtype.names or ()
    elif isinstance(record, dict):
        names = tuple(record)
    else:
        names = tuple(getattr(record, "fields", getattr(record, "columns", ())))
    return {name.lower().replace("_", ""): name for name in names if isinstance(name, str)}


def _component(record: Any, fields: dict[str, str], names: tuple[str, ...]) -> np.ndarray | None:
    """A field, or else an attribute, by which a vector converts from its own coordinates."""
    for name in names:
        if name.lower() in fields:
            return real_array(record[fields[name.lower()]], "momenta")
        if (value := getattr(record, name, None)) is not None:
            return real_array(value() if callable(value) else value, "momenta")
    return None
