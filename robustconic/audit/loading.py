"""Internal: a subject that is named as MODULE:FUNCTION, and loaded by the process that will run it."""

import importlib.util
import os
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any


class Target:
    def __init__(self, text: str) -> None:
        self.text = text
        self.source, _, self.name = text.rpartition(":")
        if not self.source or not self.name:
            raise ValueError(f"the subject must be given as MODULE:FUNCTION, not {text!r}")
        self.path = Path(self.source).resolve() if self.source.endswith(".py") else None
        if self.path and not self.path.is_file():
            raise FileNotFoundError(f"there is no file {self.source}")

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)

    def load(self) -> Callable[..., Any]:
        try:
            found: Any = reduce(getattr, self.name.split("."), self._module())
        except (Exception, SystemExit) as error:
            raise ValueError(f"cannot load {self.text}: {type(error).__name__}: {error}") from None
        if not callable(found):
            raise TypeError(f"{self.text} is not a function")
        return found  # type: ignore[no-any-return]

    def _module(self) -> ModuleType:
        if not self.path:
            sys.path.insert(0, os.getcwd())
            return importlib.import_module(self.source)
        # By location, since a module of the same name may be loaded already.
        sys.path.insert(0, str(self.path.parent))
        name = f"{self.path.stem}_audited" if self.path.stem in sys.modules else self.path.stem
        spec = importlib.util.spec_from_file_location(name, self.path)
        assert spec and spec.loader
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
