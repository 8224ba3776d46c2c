"""The steps of a balancing job."""
