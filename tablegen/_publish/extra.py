"""The `publish` extra, which the site, the PDF and the plots need."""

import importlib.util

from tablegen._errors import Refusal

PACKAGES = ("jinja2", "matplotlib", "mpmath", "typst")


def require(purpose: str) -> None:
    if missing := [name for name in PACKAGES if importlib.util.find_spec(name) is None]:
        raise Refusal(
            f"{purpose} needs the extra `publish`, and this environment lacks "
            f'{", ".join(missing)}. In a checkout of lifecrit, run: pip install ".[publish]"'
        )
