"""The error that tells a user what is wrong with their input."""


class InvalidInputError(ValueError):
    """Input that cannot give a trustworthy result. The message names the cause and the place."""
