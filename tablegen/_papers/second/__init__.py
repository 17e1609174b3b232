"""Second methods: the papers' own formulas, taken literally. They import nothing of `lookup`.

Sums that cancel are done in the standard library's decimals, so that `make tables` needs no extra.
"""
