"""A turbine's welds as a table."""

from fastapi import APIRouter, Response

from mudline.api.access import Caller
from mudline.api.bodies import Upload, upload_body
from mudline.api.parameters import ServiceDep, TurbineId, ValidSpan
from mudline.api.read_options import ReadOptionsDep
from mudline.api.responses import ALSO_CSV, WantsCsv, csv_download
from mudline.service.intake.welds import FatigueDetail, Welds, get_welds, put_welds

router = APIRouter(prefix="/turbines/{turbine_id}/welds", tags=["turbines"])

_EXAMPLE_CSV = (
    "name,z_m,azimuth_deg,curve,scf,misalignment_mm,design_damage\n"
    "CW-12,-25,,dnv-2016/seawater_cp/D,,4,0.31\n"
    "Boat landing,3,135,dnv-2016/free_corrosion/F,1.4,,0.28\n"
)


@router.put("", summary="Replace the welds by a table's", openapi_extra=upload_body(_EXAMPLE_CSV))
def put_weld_table(
    turbine_id: TurbineId,
    data: Upload,
    options: ReadOptionsDep,
    validity: ValidSpan,
    service: ServiceDep,
    caller: Caller,
) -> Welds:
    """The body is a CSV file or a workbook. It becomes `fatigue.welds` of the turbine."""
    return put_welds(service, turbine_id, data, options, caller.name, validity)


@router.get("", summary="The welds as they are counted", response_model=Welds, responses=ALSO_CSV)
def get_weld_table(
    turbine_id: TurbineId, service: ServiceDep, as_csv: WantsCsv
) -> Welds | Response:
    found = get_welds(service.database, turbine_id)
    if not as_csv:
        return found
    columns = [name for name in FatigueDetail.model_fields if name != "curve"]
    return csv_download([weld.model_dump() for weld in found.welds], f"{turbine_id}-welds", columns)
