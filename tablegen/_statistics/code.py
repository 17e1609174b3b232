"""A user's Python file. It is run only when the command line names it."""

import sys
import traceback
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from tablegen._errors import Refusal


class CodeFile:
    def __init__(self, path: Path) -> None:
        try:
            source = path.read_bytes()
        except OSError as error:
            raise Refusal(f"cannot read the code file {path}: {error.strerror}") from error
        # Its own name might hide a library's, and "__main__" would start what it guards.
        module = sys.modules["_tablegen_code"] = ModuleType("_tablegen_code")
        module.__file__ = str(path.resolve())
        self.path, self._names = path, vars(module)
        sys.path.append(str(path.resolve().parent))  # it may import the files beside it
        try:  # from the source, since cached bytecode can miss an edit made within the second
            exec(compile(source, str(path), "exec", dont_inherit=True), self._names)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(path)]
            place = f"{path}, line {lines[-1]}" if lines else path
            raise Refusal(f"{place}: {type(error).__name__}: {error}") from error

    def __getitem__(self, name: str) -> Any:
        return self._names[name]

    def defines(self, name: object) -> bool:
        """Whether it has a function or a frozen law of this name."""
        found = self._names.get(name) if isinstance(name, str) else None
        return callable(found) or hasattr(found, "rvs")

    @property
    def functions(self) -> list[str]:
        return [name for name, each in self._names.items() if isinstance(each, FunctionType)]
