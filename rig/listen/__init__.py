"""Devices that only print numbers."""
