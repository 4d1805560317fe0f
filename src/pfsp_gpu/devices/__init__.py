"""The hardware: a CPU's threads and vector lanes, and a GPU. Neither knows an engine."""

from pfsp_gpu.devices.cpu.threads import Cpu
from pfsp_gpu.devices.cuda.gpu import Gpu

Device = Cpu | Gpu

__all__ = ["Cpu", "Device", "Gpu"]
