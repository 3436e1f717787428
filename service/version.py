"""The release that results are stamped with."""

from importlib.metadata import version

SOFTWARE_VERSION = version("mudline")
