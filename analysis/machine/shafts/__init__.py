"""Shafts and beams: statics, stress, deflection and size."""
