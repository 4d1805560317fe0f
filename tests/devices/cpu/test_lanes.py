import numba
import pytest
from llvmlite import binding

from pfsp_gpu.devices.cpu import fused, lanes, permute


@pytest.mark.parametrize("triple", ["aarch64-linux-gnu", "x86_64-linux-gnu"])
def test_vectors_compile_for_other_processors(monkeypatch, triple):
    monkeypatch.setattr(permute, "has_feature", lambda name: False)

    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def everything(whole, real):
        zero = lanes.native(whole)
        a, b = lanes.load(whole, 0, zero), lanes.load(real, 0, lanes.splat(real, 8, 0))
        lanes.store(whole, 0, lanes.where(a < 3, lanes.vmax(a, 2) >> 1, lanes.vmin(a + a, 9)))
        lanes.store_where(real, 0, fused.multiply_add(b, b, b), b < 1)
        permute.store_chosen(real, 0, permute.permute(b, lanes.float_bits(b) & 7), 5)
        return lanes.first_bit(lanes.bits(a == 1)) + lanes.lowest(a)

    everything.compile("(uint16[::1], float32[::1])")
    code = everything.inspect_llvm(everything.signatures[0])
    assert "llvm.x86" not in code
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(triple).create_target_machine()
    except RuntimeError:
        pytest.skip(f"this build of LLVM has no target {triple}")
    module = binding.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    assert "everything" in machine.emit_assembly(module)
