"""The processor's floating-point modes, where there is no kernel to set them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_LEAST = 5e-324


def _are_standard(one: float = 1.0, tiny: float = 2.0**-80) -> bool:
    return one + tiny == one - tiny and _LEAST * one > 0


@contextmanager
def standard() -> Iterator[None]:
    """Round to nearest and keep subnormals for a while, whatever another library has switched on."""
    if _are_standard():
        yield
        return
    if sys.platform != "linux":
        raise RuntimeError(
            "another library has changed the processor's rounding or switched on flush-to-zero, "
            "which on this system only robustconic's compiled kernel can undo"
        )
    import ctypes

    library = ctypes.CDLL("libm.so.6")
    callers = ctypes.create_string_buffer(256)
    library.fegetenv(callers)
    library.fesetenv(ctypes.c_void_p(-1))  # FE_DFL_ENV, in glibc and musl
    try:
        yield
    finally:
        library.fesetenv(callers)
