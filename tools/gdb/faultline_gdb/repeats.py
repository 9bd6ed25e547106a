"""Tells a new hit of a kernel breakpoint from the last one, reported again.

To leave a breakpoint, GDB steps over one instruction. If a device's interrupt comes at that moment,
QEMU ends the step without running it, and GDB sees the same breakpoint hit once more.
"""

from . import kernel

_last_hits: dict[object, tuple[list[int], int, bytes]] = {}


def is_new_hit(breakpoint: object) -> bool:
    """Any real progress changes a register, the time of the last trap, or the top of the stack."""
    esp = kernel.register("esp")
    state = (kernel.registers(),
             kernel.global_struct("cpu_time")["stamp"],
             kernel.read(esp, kernel.PAGE_SIZE - esp % kernel.PAGE_SIZE))
    is_new = state != _last_hits.get(breakpoint)
    _last_hits[breakpoint] = state
    return is_new
