"""The kind of beam that serves any objective on any line."""

from pfsp_gpu.engines.beam.forward.kind import Forward

__all__ = ["Forward"]
