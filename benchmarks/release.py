"""A release, taken from this repository's history, to run beside the checkout."""

import os
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path

from benchmarks.measuring import RUN

ROOT = Path(__file__).parents[1]
LATEST = "66b3229"


def release_folder():
    """Unpacked once under build/, so that its compiled kernels are kept too."""
    folder = ROOT / "build" / f"release-{RUN.release}"
    if not folder.exists():
        command = ["git", "archive", RUN.release, "zonecli", "configs"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def released_python():
    """The start of a command line whose `zonecli` is the release. In a tiny run the checkout stands in for it."""
    folder = ROOT if RUN.tiny else release_folder()
    return ["env", f"PYTHONPATH={folder}{os.pathsep}{ROOT}", sys.executable, "-P"]  # -P: not the working folder
