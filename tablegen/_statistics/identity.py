"""What a function depends on: to tell when it has changed, and to send it whole to a worker."""

import hashlib
import re
import site
import sys
import sysconfig
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

#: Never the user's own code, wherever they lie and however they got there.
_LIBRARIES = ("lookup", "lifecrit", "tablegen", "numpy", "scipy", "numba", "llvmlite", "mpmath")
#: A definition is walked at most this often. In a package whose functions all call each other,
#: the paths to one are past counting.
_MOST_VISITS = 16
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, np.dtype)
#: What Python keeps in a class for itself, and fills in as the class is used.
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__slotnames__", "__firstlineno__"}


def fingerprint_of(thing: object) -> str:
    """Changes with the code, and with any constant or helper that it uses: not with its place."""
    return _hash(_Walk().parts(thing))


def compiled_state(function: Callable[..., Any]) -> str:
    """Changes with all that numba would freeze in compiling it. It holds for one process only."""
    root = function.func if isinstance(function, partial) else function
    return _hash(_CompilersWalk(getattr(root, "py_func", root)).parts(function))


def _hash(parts: Iterator[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:24]


def pickled(thing: object) -> bytes:
    """With the user's own modules inside. A worker may lack them, or hold an older version."""
    import cloudpickle

    walk = _Walk()
    list(walk.parts(thing))
    names = walk.modules - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(thing))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that `code` mentions, in its inner functions too."""
    inner = (name for each in code.co_consts if type(each) is CodeType for name in names_in(each))
    return list(dict.fromkeys([*code.co_names, *inner]))


def is_users(module_name: str | None) -> bool:
    """Whether a module is a script, a notebook or a file beside them, and not an installed one."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    file = getattr(module, "__file__", None)
    if file is None or module.__name__.partition(".")[0] in _LIBRARIES:
        return False
    return not _is_installed(module.__name__, Path(file))


@cache
def _is_installed(module_name: str, file: Path) -> bool:
    """In this Python's own folders, or in others that are on PYTHONPATH, as on most clusters."""
    own_folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    own_folders += [*site.getsitepackages(), site.getusersitepackages()]
    if any(file.is_relative_to(folder) for folder in own_folders):
        return True
    if {"site-packages", "dist-packages"} & {*file.parts, *file.resolve().parts}:
        return True
    depth = module_name.count(".")
    if file.stem == "__init__":  # a package's file lies within its own folder
        depth += 1
    if depth >= len(file.parents):
        return False
    folder = file.parents[depth]
    return file.relative_to(folder).parts[0] in _installed_in(folder)


@cache
def _installed_in(folder: Path) -> set[str]:
    """The packages and files that an installer has put in a folder, as `pip --target` does."""
    records = (each.read_text(errors="replace") for each in folder.glob("*.dist-info/RECORD"))
    with suppress(OSError):
        return {re.split("[/,]", line)[0] for record in records for line in record.splitlines()}
    return set()


class _Walk:
    """Goes through all that a thing of the user's depends on, and describes each part in text."""

    def __init__(self) -> None:
        #: The user's modules that it has entered.
        self.modules: set[str] = set()
        #: The ids of the things that it is now inside.
        self._open: list[int] = []
        self._visits: Counter[FunctionType | type] = Counter()

    def parts(self, thing: Any, mentioned: tuple[str, ...] = ()) -> Iterator[str]:
        """Of a module, only the attributes that the code in hand has `mentioned` count."""
        if id(thing) in self._open:
            yield "itself"
            return
        self._open.append(id(thing))
        for part in self._contents(thing, mentioned):
            if isinstance(part, str):
                yield part
            else:
                yield from self.parts(part, mentioned)
        self._open.pop()

    def _contents(self, thing: Any, mentioned: tuple[str, ...]) -> list[Any]:
        """Strings, and further things to walk."""
        if isinstance(thing, _PLAIN):
            return [repr(thing)]
        if hasattr(type(thing), "__array__"):  # a data frame too, whose repr leaves rows out
            held = np.asarray(thing)
            if held.dtype.hasobject:
                return [held.tolist()]
            return [held.dtype, held.shape, hashlib.sha256(held.tobytes()).hexdigest()]
        if isinstance(thing, list | tuple):
            return ["[", *thing, "]"]
        if isinstance(thing, set | frozenset):
            return sorted("".join(self.parts(each)) for each in thing)
        if isinstance(thing, Mapping):
            return ["{", *thing.items(), "}"]
        if isinstance(thing, CodeType):
            arguments = thing.co_varnames[1 : thing.co_argcount + thing.co_kwonlyargcount]
            return [thing.co_code, thing.co_consts, thing.co_names, arguments]
        if isinstance(thing, ModuleType):
            used = [vars(thing)[name] for name in mentioned if name in vars(thing)]
            return used if self._enters(thing.__name__) else self._library(thing, used)
        if isinstance(thing, FunctionType | type):
            return self._definition(thing)
        return self._instance(thing)

    def _library(self, module: ModuleType, used: list[Any]) -> list[Any]:
        return [module.__name__]

    def _definition(self, thing: FunctionType | type) -> list[Any]:
        if not self._enters(thing.__module__):
            return [f"{thing.__module__}.{thing.__qualname__}"]
        self._visits[thing] += 1
        if self._visits[thing] > _MOST_VISITS:
            return [f"definition {list(self._visits).index(thing)} again"]
        if isinstance(thing, type):
            own = {name: x for name, x in vars(thing).items() if name not in _BOOKKEEPING}
            return [thing.__bases__, own]
        return self._function(thing)

    def _function(self, thing: FunctionType) -> list[Any]:
        names = tuple(names_in(thing.__code__))
        used = [thing.__globals__[name] for name in names if name in thing.__globals__]
        for cell in thing.__closure__ or ():
            with suppress(ValueError):  # not yet bound
                used.append(cell.cell_contents)
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *self.parts(used, names)]

    def _instance(self, thing: Any) -> list[Any]:
        if isinstance(thing, partial):
            return [thing.func, thing.args, thing.keywords]
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, property):
            return [thing.fget]
        for name in ("py_func", "pyfunc", "__wrapped__"):  # numba, np.vectorize, functools
            if hasattr(thing, name):
                return [getattr(thing, name)]
        if hasattr(thing, "rvs") and hasattr(thing, "dist"):  # a frozen law of SciPy's
            return [type(thing.dist), thing.dist.a, thing.dist.b, thing.args, thing.kwds]
        if is_users(type(thing).__module__):
            slots = [getattr(thing, name, None) for name in getattr(thing, "__slots__", ())]
            return [type(thing), getattr(thing, "__dict__", None), slots]
        # The rest of a library's object is its own affair. Its values show if it matters.
        said = repr(thing)
        return [type(thing), "" if " at 0x" in said else said]

    def _enters(self, module_name: str | None) -> bool:
        """Whether the walk goes into this module's things. If so, the module is noted."""
        if not is_users(module_name):
            return False
        if module_name is not None and module_name != "__main__":
            self.modules.add(module_name)
        return True


class _CompilersWalk(_Walk):
    """Numba also freezes libraries' constants, and the statistic even if it is installed."""

    def __init__(self, statistic: object) -> None:
        super().__init__()
        self._statistic = statistic

    def _library(self, module: ModuleType, used: list[Any]) -> list[Any]:
        return [module.__name__, *used]

    def _definition(self, thing: FunctionType | type) -> list[Any]:
        if isinstance(thing, FunctionType) and thing is self._statistic:
            return self._function(thing)
        if not is_users(thing.__module__):
            return [id(thing)]  # two closures from one factory share a name
        return super()._definition(thing)
