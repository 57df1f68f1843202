"""Who runs a command, and when it was first known."""

from clearledger.commands import fields
from clearledger.domain.values.model import Model


class Signature(Model):
    actor: fields.Id | None = None
    at: fields.Time | None = None
    """While loading history: when this was first known."""
