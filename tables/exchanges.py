"""Looking up one exchange matrix, in whichever section of a store has it."""

from colorsum.tables.runtime.kept import kept
from colorsum.tables.section import Section, TableError
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import TWO_GLUONS, BlockLabel, StoredBlock, read_labelled_blocks
from colorsum.tables.su3.irreps import OCTET, irrep_depth
from colorsum.tables.su3.paths import Partons
from colorsum.tables.su3.sections import exchange_section

blocks_in = kept(read_labelled_blocks)


@kept
def in_memory(section: Section) -> Section:
    """Read the arrays once, so that the objects handed out do not depend on the file."""
    return Section(section.name, dict(section.arrays), section.attributes)


def section_with(store: TableStore, label: BlockLabel) -> Section:
    quarks = label.partons != TWO_GLUONS or label.left.triality != 0
    section = _section(store, max(irrep_depth(label.left), 1), quarks)
    for needed in (label, label.opposite):
        if needed not in blocks_in(section):
            raise TableError(f"{section.name} in {store.description} lacks {needed}")
    return section


def require_exchanges(store: TableStore, partons: Partons) -> None:
    """Ask for the deepest table first, or each shallower one would be built or missed in turn."""
    if partons:
        _section(store, len(partons) // 2, set(partons) != {OCTET})


def block_and_opposite(section: Section, label: BlockLabel) -> tuple[StoredBlock, StoredBlock]:
    """The paths of the opposite exchange are the block's columns."""
    blocks = blocks_in(section)
    return blocks[label], blocks[label.opposite]


@kept
def _section(store: TableStore, depth: int, quarks: bool) -> Section:
    return in_memory(exchange_section(store, depth, quarks))
