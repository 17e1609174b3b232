"""The generator of the tables that `lookup` reads."""
