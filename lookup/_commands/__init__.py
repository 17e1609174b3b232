"""The subcommands of `lifecrit`. Each module's `add` declares its parsers and what they run.

`lookup.analysis` loads SciPy, so the commands reach it through `lookup`, and only when they run.
"""
