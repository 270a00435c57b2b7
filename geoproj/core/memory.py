"""Hand freed memory back to the system."""

import ctypes
import sys


def release_freed() -> None:
    """glibc keeps the small blocks that batches have freed, which large arrays cannot use."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
