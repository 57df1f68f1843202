"""Read-only SQL over the ledger, run by DuckDB in a process of its own."""
