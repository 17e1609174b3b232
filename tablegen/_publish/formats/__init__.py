"""The document model in each format. `html` and `typst` set whole handbooks; the rest, tables."""
