"""Comparing a file with what the ledger holds, which every kind of file shares."""
