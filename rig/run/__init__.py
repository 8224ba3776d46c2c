"""One run: a controller for each kind decides, and `record` drives the stand by it."""
