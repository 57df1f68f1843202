"""Guarding against a wrong clock, and recovering from one."""
