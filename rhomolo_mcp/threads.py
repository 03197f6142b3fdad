"""How a process is set up. BLAS keeps to one thread, unless the user has chosen a number.

The solver's products are short and bound by memory. A second thread gains little, and when another program
holds a core, waiting for that thread makes a run several times slower.
"""

import atexit
import gc
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib.util import LazyLoader, find_spec, module_from_spec
from typing import Any

_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _chosen() -> bool:
    return any(name in os.environ for name in _SETTINGS)


def default_to_one_thread() -> None:
    """For a whole process, before NumPy is imported."""
    if not _chosen():
        os.environ[_SETTINGS[0]] = "1"


def tune_interpreter() -> None:
    """For a process of our own. It makes many small objects and few cycles, and needs no tidying at exit."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A thread that unpacks or parses needs the lock for moments, and would wait 5 ms for each.
    sys.setswitchinterval(5e-4)
    _postpone_unused_imports()


def _postpone_unused_imports() -> None:
    """SciPy touches every part of NumPy, and so would load its Fortran compiler and its test tools."""
    import numpy

    for part in ("f2py", "testing"):
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = vars(numpy)[part] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """For a stretch of a process that is not ours, such as a notebook."""
    return nullcontext() if _chosen() else _controller().limit(limits=1, user_api="blas")
