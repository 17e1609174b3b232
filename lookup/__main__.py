"""`python -m lookup` is the `lifecrit` command."""

from lookup.cli import main

raise SystemExit(main())
