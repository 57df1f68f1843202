"""NumPy, loaded when it is first used. Most questions use no array, and would wait a tenth of a second for it.

A module that a question may load takes `np` from here, and uses it only inside functions.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Flags", "Floats", "Integers", "np"]


class _LoadedOnUse:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            # Tools that inspect every module, such as freezegun, ask for these.
            raise AttributeError(name)
        value = getattr(import_module("numpy"), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Integers = NDArray[np.int64]
    Floats = NDArray[np.float64]
    Flags = NDArray[np.bool_]
else:
    np = _LoadedOnUse()
    Integers = Floats = Flags = Any
