"""The register, flash tests, field IV files, inspections and a claim's log, as people save them."""

from datetime import date

import numpy as np
import pvlib
import pytest
from PIL import Image

import reportgen

REGISTER = (
    "Serial No.,Combiner,String,Position,Lot,Pmax (W),Installed\nAB1,C1,1,1,X,404,2020-03-15\nAB2,C1,1,2,X,402,\n"
)
KEY_POINTS = (
    "Date,Unit,Irradiance (W/m2),Module temperature (°F),Isc,Voc,Impp,Vmpp\n2024-06-03,C1,800,113,8.5,900,8,740\n"
)


def load(bench, extra="", **tables):
    for key, text in tables.items():
        (bench.folder / f"{key}.csv").write_text(text, encoding="utf-8")
    keys = "\n".join(f'{key} = "{key}.csv"' for key in tables)
    return reportgen.load_project(bench.write(f"[claim]\n{keys}\n{extra}"))


def refusal(bench, extra="", **tables):
    with pytest.raises(reportgen.InputError) as raised:
        load(bench, extra, **tables)
    return str(raised.value)


def test_a_test_takes_its_place_batch_and_factory_power_from_the_register(bench):
    project = load(bench, serials=REGISTER, lab="Flash report\n\nS/N;Date of test;Pmpp [W]\nab1;20.06.2024;380,5\n")
    (test,) = project.lab
    assert (test.place, test.batch, test.pmp, test.factory_pmp) == (("C1", 1, 1), "X", 380.5, 404)
    assert [unit.batch for unit in project.units[:2]] == ["X", None]
    assert [(row.count, row.pmp) for row in project.factory_flash] == [(2, 403)]


def test_the_register_names_the_module_that_stood_in_a_place_on_a_day(bench):
    register = load(bench, serials=REGISTER + "NEW,C1,1,1,X,405,2024-02-15\n").register
    found = [register.serials_at([("C1", 1, 1), ("C2", 1, 1)], date(year, 1, 1)) for year in (2024, 2025)]
    assert found == [{("C1", 1, 1): "AB1"}, {("C1", 1, 1): "NEW"}]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("ab2,C2,1,1,X,400,", 'the serial "ab2" is on an earlier row too'),
        ("AB3,C1,1,2,X,400,", "an earlier row has the same place"),
        ("AB3,C9,1,1,X,400,", 'unit "C9" is not in the equipment table'),
        ("AB3,C1,11,1,X,400,", 'unit "C1" has no string 11'),
        ("AB3,C1,1,1.5,X,400,", "the position must be a whole number"),
        ("AB3,C1,1,3,X,0.4,", "Give it in W"),
        ("AB3,C1,1,3,X,400,2142-01-15", "is in the future"),
        (",C1,1,3,X,400,", "the serial is blank"),
    ],
)
@pytest.mark.parametrize("more_rows", [0, 60_000])
def test_a_bad_row_of_the_register_is_named(bench, row, said, more_rows):
    filler = "".join(f"FILL{n:08d},,,,X,401.5,\n" for n in range(more_rows))
    message = refusal(bench, serials=f"{REGISTER}{filler}{row}\n")
    assert f"serials.csv, line {more_rows + 4}" in message
    assert said in message


def test_a_long_register_is_read_as_a_short_one_is(bench):
    rows = "".join(f" FILL{n:08d} ;;401,5;15.03.2020\r\n" for n in range(50_000))
    text = f"\ufeffDelivery list\r\nSerial;Unit;Pmp;Delivered\r\n-;-;W;-\r\n{rows}\r\nTotal;;;\r\n"
    project = load(bench, serials=text)
    assert [(row.count, row.pmp) for row in project.factory_flash] == [(50_000, 401.5)]
    assert project.register.find(["fill00000007"])["FILL00000007"]["delivered"] == date(2020, 3, 15)


def test_a_flash_test_from_the_future_is_refused(bench):
    assert "lab.csv, line 2: 2142-06-15 is in the future" in refusal(bench, lab="serial,date,Pmp\nA,2142-06-15,390\n")


def test_unknown_and_repeated_serials_are_told(bench):
    project = load(
        bench, serials=REGISTER, lab="serial,date,Pmp\nAB1,2024-06-15,390\nAB1,2024-06-15,391\nZZ,2024-06-15,392\n"
    )
    told = {notice.code: notice.message for notice in project.notices}
    assert "lab.csv, line 4: the serial register does not list ZZ" in told["serial_unknown"]
    assert "AB1" in told["serial_repeated"]
    assert project.lab[-1].drawn == "picked"


def test_key_points_of_a_string(bench):
    (trace,) = load(bench, field_iv=KEY_POINTS).traces
    assert (trace.modules, trace.temperature, trace.vmp) == (20, 45, 740)


def test_a_string_that_is_taken_for_one_module_is_refused(bench):
    assert 'Give their number under "modules"' in refusal(bench, field_iv=KEY_POINTS.replace("Unit", "Serial"))


def tracer_file(last=100):
    diode = 8.5, 1e-10, 6.0, 9000.0, 36.0
    peak = pvlib.pvsystem.singlediode(*diode)
    volts = np.linspace(0, peak["v_oc"], 100)[:last]
    rows = "".join(
        f"{v:.2f},{i:.4f},{v * i:.1f}\n" for v, i in zip(volts, pvlib.pvsystem.i_from_v(volts, *diode), strict=True)
    )
    head = "Report Date,6/23/2024\nPVA Serial Number,1234\nArray Location,I1-C2-String 4\n\nIrradiance,800\n"
    return f"{head}Temperature Thermocouple 1,45.0\n\nIV Measurements:\nVOLTS,AMPS,WATTS\n{rows}", peak


def test_a_curve_under_keys_and_values(bench):
    text, peak = tracer_file()
    (trace,) = load(bench, field_iv=text).traces
    assert (trace.date, trace.unit, trace.modules, trace.irradiance) == (date(2024, 6, 23), "C2", 20, 800)
    assert (trace.imp * trace.vmp, trace.voc) == pytest.approx((peak["p_mp"], peak["v_oc"]), rel=0.003)


def test_a_curve_that_is_cut_short_is_refused(bench):
    assert "does not run from short circuit to open circuit" in refusal(bench, field_iv=tracer_file(70)[0])


def test_inspections_with_images_that_are_there_missing_and_huge(bench):
    Image.new("RGB", (40, 30)).save(bench.folder / "a.jpg")
    Image.new("1", (9000, 9000)).save(bench.folder / "huge.png")
    rows = ["C1,Hot spot,21,a.jpg", "C1,Soiling,4,huge.png", "c2,OK,,", "C3,3,12,gone.jpg"]
    project = load(bench, inspections="Date,Unit,Anomaly,ΔT (K),Photo\n" + "".join(f"2024-06-15,{r}\n" for r in rows))
    assert [(row.defect, row.image) for row in project.inspections] == [
        (True, "a.jpg"),
        (False, None),
        (False, None),
        (True, None),
    ]
    assert (project.inspections[0].method, project.inspections[0].delta_t) == ("thermography", 21)
    (notice,) = project.notices
    assert (
        'line 3: the image "huge.png" is over 25 MB or 60 megapixels, and is left out. So is 1 other image'
        in notice.message
    )


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ('date = 2024-06-01\nkind = "sample"', "a sample needs its seed"),
        ('date = 2142-06-01\nkind = "notice"', "is in the future"),
        ('date = 2024-06-01\nkind = "notice"\nbatch = "Q"', 'batch "Q" is not in the equipment table'),
        ('date = 2024-06-01\nkind = "wash"\nseed = 1', 'seed is only for the kind "sample"'),
    ],
)
def test_a_bad_step_in_the_log(bench, entry, said):
    assert said in refusal(bench, f"[[log]]\n{entry}")
