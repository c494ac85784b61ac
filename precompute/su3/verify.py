"""Recheck an SU(3) section, exactly, from what it stores."""

from colorsum.precompute.su3.exchange_identities import verify_exchange
from colorsum.precompute.su3.tensor_identities import verify_tensors
from colorsum.tables.section import Section, TableError
from colorsum.tables.su3.sections import (
    check_depth,
    check_tensor_source,
    exchanges_in_name,
    tensors_in_name,
)


def verify_section(section: Section) -> list[str]:
    """One line for each check passed. A failure raises `TableError` naming the block or vertex."""
    try:
        if exchanges := exchanges_in_name(section.name):
            depth, quarks = exchanges
            return verify_exchange(section, check_depth(depth), quarks)
        if tensors := tensors_in_name(section.name):
            source, parton = tensors
            check_tensor_source(source)
            return verify_tensors(section, source, parton)
    except (LookupError, TypeError, ValueError) as error:
        raise TableError(f"{section.name} is malformed: {error!r}") from error
    raise TableError(f"{section.name} is not an SU(3) section")
