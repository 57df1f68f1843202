"""Mergers of members, and transfers of accounts."""
