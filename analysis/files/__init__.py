"""Jobs and recordings on disk."""

from analysis.files._job_file import load_job, load_recordings, read_recording
from analysis.files._recording_file import write_recording

__all__ = ["load_job", "load_recordings", "read_recording", "write_recording"]
