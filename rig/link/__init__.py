"""The serial port, its traffic log, and what a device sends while it starts."""
