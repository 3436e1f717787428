import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue.settings import Weld
from mudline.service.definitions.weld_table import read_welds

WELDS = (
    Weld(name="1.10", z_m=-25.5, curve="dnv-2016/air/D", misalignment_m=0.004, surface="inner"),
    Weld(name="Stub", z_m=3, azimuth_deg=135, stress_concentration_factor=1.4),
)
CLEAN = (
    "name,z_m,azimuth_deg,curve,stress_concentration_factor,misalignment_m,surface\n"
    "1.10,-25.5,,dnv-2016/air/D,,0.004,inner\nStub,3,135,,1.4,,"
)
AS_KEPT = (
    "Weld list, revision C;;;;;;;;\r\n;;;;;;;;\r\n"
    "Weld No.;Elevation [m MSL];Bearing (°);S-N curve;Environment;SCF [-];Misalignment [mm];"
    "Side;Source of SCF\r\n"
    "1.10;-25,5;;D;Air;-;4;Inside;ground\r\n;;;;;;;;\r\nStub;3;135;;;1,4;;;\r\n"
)


@pytest.mark.parametrize(
    ("data", "ignored"), [(CLEAN.encode(), []), (AS_KEPT.encode("cp1252"), ["Source of SCF"])]
)
def test_a_list_as_people_keep_it_reads_like_a_clean_one(data, ignored):
    table = read_welds(data)
    assert (table.welds, table.ignored_columns) == (WELDS, ignored)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,z,misalignment\nA,5,4", "needs its unit"),
        ("name,z [m LAT]\nA,5", "mean sea level"),
        ("name,z,scf\nA,5,1.2\nB,2,#N/A", "line 3.*not a number"),
        ("name,z,curve\nA,5,D", "line 2: .*unknown S-N curve"),
        ("name,z\nA,5\n,2", "line 3: name"),
        ("name,z,elevation\nA,5,2", "rename one"),
        ("name,scf\nA,5", "needs a column 'z_m'"),
        ("name,Elevation (LAT) [m]\nA,5", "mean sea level"),
        ("name,z,SCF inner,SCF outer\nA,5,1.5,1.3", "'SCF inner' would not be used"),
        ("name,z,S.C.F.\nA,5,1.5", "call it 'stress_concentration_factor'"),
        ("name,z,Fatigue factor\nA,5,3", "call it 'design_fatigue_factor'"),
        ("name,z,Weld class\nA,5,F", "call it 'curve'"),
        ("", "columns name, weld, .{,120}$"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(text, words):
    with pytest.raises(InvalidInputError, match=words):
        read_welds(text.encode())
