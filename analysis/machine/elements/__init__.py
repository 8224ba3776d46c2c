"""Friction, efficiency and size of single machine elements."""
