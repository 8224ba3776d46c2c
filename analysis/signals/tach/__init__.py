"""From a tachometer's samples to the shaft's angle."""
