"""Threads that own the stand."""
