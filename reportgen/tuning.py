"""Settings for the whole process, which a command may make and a library must not."""

import atexit
import gc
import os
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def tune_process() -> None:
    # The imports make a million objects that live to the end, and each collection would walk them all.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    # Our matrices are small, and BLAS's idle threads spin on the cores that the parser needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Each month frees and wants the same large arrays. Polars' allocator and glibc would hand them back, to be
    # faulted in again.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000")
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for setting, value in ((_TRIM_THRESHOLD, 1 << 29), (_MMAP_THRESHOLD, 1 << 27), (_ARENA_MAX, 1)):
                mallopt(setting, value)
