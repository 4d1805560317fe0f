"""With this folder and the repository on PYTHONPATH, `import cupy` gives emulated GPUs.

PFSP_FAKE_GPUS says how many.
"""

import os
import sys

from tests.devices.cuda.fake_cupy import FakeCupy, FakeGpu

_count = int(os.environ.get("PFSP_FAKE_GPUS", "1"))
sys.modules["cupy"] = FakeCupy([FakeGpu(f"Emulated GPU {index}") for index in range(_count)])
