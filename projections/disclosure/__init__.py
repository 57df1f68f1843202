"""The quarterly public disclosure, and falls in resources."""
