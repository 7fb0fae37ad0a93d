"""The first release, taken from this repository's history, to run beside the checkout."""

import os
import subprocess
import sys
import tarfile
from io import BytesIO

from tests.support import ROOT

FIRST_RELEASE = "6441360"


def release_folder():
    """Unpacked once under build/, so that its compiled kernels are kept too."""
    folder = ROOT / "build" / f"release-{FIRST_RELEASE}"
    if not folder.exists():
        command = ["git", "archive", FIRST_RELEASE, "zonecli", "configs"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def released_python():
    """The start of a command line whose `zonecli` is the release. -P keeps the working folder off the path."""
    return ["env", f"PYTHONPATH={release_folder()}{os.pathsep}{ROOT}", sys.executable, "-P"]
