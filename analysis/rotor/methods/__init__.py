"""The balancing methods, with and without phase, and what they share."""
