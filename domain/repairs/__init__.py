"""Taking entries back, and letting an out-of-date decision stand."""
