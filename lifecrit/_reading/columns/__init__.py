"""Which column plays which role. Each module finds one kind."""
