"""Jobs and recordings on disk."""

from analysis.files._job_file import load_job, load_recordings
from analysis.files._recording_file import read_recording, write_recording

__all__ = ["load_job", "load_recordings", "read_recording", "write_recording"]
