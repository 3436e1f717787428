"""Names are used in addresses and in the store's paths, so they are kept plain."""

import re

from mudline.models.errors import InvalidInputError

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"


def check_name(name: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InvalidInputError(
            f"{name[:80]!r} is not a usable name: use up to 64 letters, digits, '.', '_' and '-', "
            "starting with a letter or a digit"
        )
