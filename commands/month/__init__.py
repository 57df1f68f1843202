"""A month's routine steps."""
