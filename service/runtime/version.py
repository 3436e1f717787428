"""The release and the method version that results are stamped with."""

from importlib.metadata import version

SOFTWARE_VERSION = version("mudline")

# Raise it with any change that alters a record's result. Stored records are then analysed again.
METHOD_VERSION = 2
