"""Retractions, and decisions that are out of date."""
