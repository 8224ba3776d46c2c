"""Open the installed UI on a pseudo-terminal, start a simulated job, and quit."""

import os
import pty
import signal
import sys
from pathlib import Path

signal.alarm(90)
child, terminal = pty.fork()
if child == 0:
    program = str(Path(sys.executable).with_name("rotorbal"))
    os.execv(program, [program, "--port", "sim://"])
for awaited, key in (
    (b"Balance a rotor", b"s"),
    (b"Trial mass", b"\r"),
    (b"over the pivot", b"\x11"),
):
    seen = b""
    while awaited not in seen:
        seen += os.read(terminal, 65536)
    os.write(terminal, key)
try:
    while os.read(terminal, 65536):
        pass
except OSError:
    pass
assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 0
print("The installed UI opens.")
