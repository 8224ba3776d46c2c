"""Kill a working job with SIGKILL again and again, and see that it always resumes whole.

Usage: python benchmarks/kills.py [KILLS]
"""

import sys
import tempfile
from pathlib import Path

from tests.campaigns.kills import campaign

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(campaign(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100)))
