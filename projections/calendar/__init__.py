"""Holidays, and days left out of look-backs."""
