"""What the tests of the plugin share."""

import os
import subprocess
import sys


def python(*arguments, cwd=None, **environment):
    command = [sys.executable, *arguments]
    run = subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env={**os.environ, **environment}
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout
