"""The methods of determining an adjustment. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable, Iterable, Iterator

from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.ruling import Ruling
from clearledger.projections.contracts.chain import determinations
from clearledger.projections.contracts.family import Family
from clearledger.projections.facts import Facts
from clearledger.projections.methods import Methods

Determine = Callable[[Facts, Family, Iterable[Ruling]], Iterator[ContractsDetermined]]

DETERMINATION_METHODS = Methods[Determine]("determination", determinations)
