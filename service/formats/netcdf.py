"""NetCDF 3, classic or with 64-bit offsets. (NetCDF 4 is HDF5.)"""

import io
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from mudline.service.formats.library_errors import reading
from mudline.service.formats.read_options import ReadOptions
from mudline.service.formats.table import Table
from mudline.service.formats.variables import Variable, table_of_variables


def read(data: bytes, options: ReadOptions) -> Table:
    with reading("NetCDF"), netcdf_file(io.BytesIO(data), mmap=False) as file:
        variables = [_variable(name, stored) for name, stored in file.variables.items()]
        attributes = vars(file)["_attributes"]
        return table_of_variables("NetCDF", variables, {"": attributes}, options)


def _variable(name: str, stored: Any) -> Variable:
    values = stored.data
    if values.dtype.kind == "S" and values.ndim:
        # The format has no texts, only a last axis of characters.
        values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")
    return Variable("", name, values.shape, values.dtype, lambda: values, stored._attributes)
