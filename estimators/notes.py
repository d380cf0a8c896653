"""Remarks that travel with a result. The serious ones are also raised as warnings."""

import os
import sys
import warnings

from tailproof._checkout import source_folders
from tailproof.core.errors import TailproofWarning

_PACKAGES = tuple(os.path.join(folder, "") for folder in source_folders())


def _caller_depth() -> int:
    """The stack level of the first frame outside this library."""
    frame = sys._getframe(1)
    depth = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGES):
        frame = frame.f_back
        depth = depth + 1
    return depth


class Notes(list[str]):
    def __init__(self, quiet: bool = False) -> None:
        super().__init__()
        self._quiet = quiet
        self.warned: list[str] = []

    def warn(self, text: str, category: type[TailproofWarning] = TailproofWarning) -> None:
        if text in self:
            return
        self.append(text)
        self.warned.append(text)
        if not self._quiet:
            warnings.warn(text, category, stacklevel=_caller_depth())
