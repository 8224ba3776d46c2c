"""Logs in the UI: one log with its plots, and a folder of them that becomes a job.

`screen` shows one log. `folder` shows a table of them. Its `rows` hold each log with what the user
has typed, and turn that into runs; `folder_text` puts them into words, and `table` draws those.
After every change the runs are solved in memory. Nothing is written until the job is saved.
"""
