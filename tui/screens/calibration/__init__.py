"""Stand profiles and sensor scales."""
