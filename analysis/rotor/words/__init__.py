"""The sentences for what the three stages find. They decide nothing, and no stage reads them.

Quantities come out in the terms that the caller has set, which `publish.py` does once for a job.
"""
