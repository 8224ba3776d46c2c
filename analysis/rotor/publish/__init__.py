"""Builds the released `Solution`, and its sentences, from the three stages. No stage reads it."""
