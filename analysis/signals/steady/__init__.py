"""The once-per-turn vibration at steady speed."""
