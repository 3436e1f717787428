"""Names are used in addresses and in the store's paths, so they are kept plain."""

import re

from models.errors import InvalidInputError

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
_LONGEST_STEM = 58


def own_model_stem(turbine_id: str, model_name: str) -> str:
    """How the name of a turbine's copy of a model begins; a number may follow."""
    return f"{turbine_id}.{model_name}"[:_LONGEST_STEM]


def check_name(name: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InvalidInputError(
            f"{name[:80]!r} is not a usable name: use up to 64 letters, digits, '.', '_' and '-', "
            "starting with a letter or a digit"
        )
