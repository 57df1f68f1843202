"""Trading days, settlement days and look-backs."""
