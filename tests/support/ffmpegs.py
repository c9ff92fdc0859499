"""The ffmpegs to test with: the system's, and those that scripts/other-ffmpegs installs."""

import os
import shutil
from pathlib import Path

OTHERS = Path(__file__).resolve().parents[2] / "build/ffmpegs"
NAMES = "system", "with-x264", "without-x264"


def find_ffmpeg(case, name="system"):
    """Its path. The test is skipped if there is none."""
    path = shutil.which("ffmpeg", path=None if name == "system" else OTHERS / name / "bin")
    if not path:
        case.skipTest(f"it needs ffmpeg ({name})")
    return path


def using(ffmpeg):
    """An environment in which that is the one to be found."""
    return {**os.environ, "PATH": f"{Path(ffmpeg).resolve().parent}:{os.environ['PATH']}"}
