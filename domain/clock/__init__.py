"""A clock that was wrong: confirming a jump, and bringing the ledger back from one."""
