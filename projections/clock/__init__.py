"""The way back from a wrong clock, and the work that it leaves."""
