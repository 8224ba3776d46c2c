"""The speed through a record with no tachometer, from the family of its harmonics."""
