"""A job, from its form to its result."""
