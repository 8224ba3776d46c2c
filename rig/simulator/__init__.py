"""The simulated stand. It is reached like a real one: through the port `sim://`."""

__all__: list[str] = []
