"""An event-sourced ledger for a clearing house's risk decisions.

The names in `__all__` are the whole public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clearledger.adapters.api.ledger import Answer, Document, Explanation, Ledger, Outcome, Refusal, Step, Table
    from clearledger.adapters.api.notifications import LedgerEvent

__all__ = ["Answer", "Document", "Explanation", "Ledger", "LedgerEvent", "Outcome", "Refusal", "Step", "Table"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `clearledger --help` does not wait for the database libraries.
    if name == "LedgerEvent":
        return import_module("clearledger.adapters.api.notifications").LedgerEvent
    if name in __all__:
        return getattr(import_module("clearledger.adapters.api.ledger"), name)
    raise AttributeError(f"module 'clearledger' has no attribute {name!r}")
