"""Stand profiles."""
