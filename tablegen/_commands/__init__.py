"""The subcommands of `tablegen`. Each module has `add(subparsers)` and `run(arguments)`."""
