"""Two ledgers that live through one random history. One of them slips, and is repaired."""
