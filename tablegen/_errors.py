"""Failures that the command line reports in one message, with no traceback."""


class Refusal(Exception):
    """The request is mistaken, or something outside the program stands in its way."""
