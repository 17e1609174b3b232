"""How a user's function is called: on `x` or on `(times, failed)`, and with which keywords."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lookup._base import Array, Mask

#: Samples, a row for each: complete ones in order, or times in order with their flags.
Batch = Array | tuple[Array, Mask]
#: What a function is given by position: `(x,)` or `(times, failed)`, for one sample or for rows.
Arrays = tuple[Any, ...]

_BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


@dataclass(frozen=True)
class Signature:
    """What a function's parameters say about how to call it."""

    names: tuple[str, ...] = ()
    #: Those with no default.
    required: tuple[str, ...] = ()
    #: The name of its second positional parameter, if it has one.
    second: str | None = None
    takes_any_keyword: bool = False

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Signature":
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):  # a builtin may not say
            return cls()
        positional = [each.name for each in parameters if each.kind in _BY_POSITION]
        return cls(
            names=tuple(each.name for each in parameters),
            required=tuple(each.name for each in parameters if each.default is each.empty),
            second=positional[1] if len(positional) > 1 else None,
            takes_any_keyword=any(each.kind is each.VAR_KEYWORD for each in parameters),
        )

    def takes_flags(self, own: Collection[str]) -> bool:
        if self.second is None or self.second == "axis" or self.second in own:
            return False
        return self.second == "failed" or self.second in self.required

    def needs_flags(self, own: Collection[str]) -> bool:
        """Whether even complete samples go with flags, all of them True.

        Only the name `failed` says so. Any other may be a parameter that the user forgot to give.
        """
        return self.second == "failed" and "failed" in self.required and "failed" not in own

    def arrays(self, batch: Batch, own: Collection[str]) -> Arrays:
        if isinstance(batch, tuple):
            return batch
        return (batch, np.ones(batch.shape, np.bool_)) if self.needs_flags(own) else (batch,)

    def keywords(self, own: Mapping[str, Any], *, censored: bool) -> dict[str, Any]:
        """For one sample. Of a scheme's own axis, an experimenter knows r but not the share."""
        keywords = dict(own)
        if censored:
            keywords.pop("censoring", None)
            if "r" not in self.names and not self.takes_any_keyword:
                keywords.pop("r", None)
        if "axis" in self.required:
            keywords.setdefault("axis", -1)
        return keywords


def takes_flags(function: Callable[..., Any], own: Collection[str] = ()) -> bool:
    """Whether it is a function of `(times, failed)`, given the names of its own parameters."""
    return Signature.of(function).takes_flags(own)


def call_problem(
    name: str, function: Callable[..., Any], own: Mapping[str, Any], *, censored: bool
) -> str:
    """Why the function can't be called on such samples with these parameters, or nothing."""
    signature = Signature.of(function)
    if censored and not signature.takes_flags(own):
        return (
            "under censoring it must take the flags as its second argument, as in "
            f"`def {name}(times, failed)`"
        )
    positional = ["times", "failed"] if censored or signature.needs_flags(own) else ["x"]
    keywords = signature.keywords(own, censored=censored)
    try:
        bind = inspect.signature(function).bind
    except (TypeError, ValueError):
        return ""
    try:
        bind(*positional, **keywords)
    except TypeError as error:
        call = ", ".join([*positional, *(f"{key}=..." for key in keywords)])
        return f"it cannot be called as {name}({call}): {error}"
    return ""
