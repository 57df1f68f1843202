"""Taking entries back, and dealing with the decisions that are then out of date."""
