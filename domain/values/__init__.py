"""Exact values: money, numbers, times, text and packed columns."""
