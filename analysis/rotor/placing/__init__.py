"""A correction that one can actually fit."""
