"""Formulas in a spreadsheet's syntax. A formula is data: it is parsed and checked, and is never run as Python."""
