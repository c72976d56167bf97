"""A module's datasheet values, from the CEC list or from a PVsyst PAN file."""

import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from reportgen.errors import InputError, listing
from reportgen.ingest.formats.text import reading

_PAN_KEYS = {"PNom": "pmp", "muPmpReq": "gamma_pmp", "Vmp": "vmp", "Imp": "imp", "Voc": "voc", "Isc": "isc"}


def is_bifacial(name: str, where: str) -> bool:
    """The CEC list says whether a module is bifacial, but not by how much."""
    return bool(_cec_row(name, where)["Bifacial"])


def _cec_row(name: str, where: str) -> Any:
    """The name is matched without regard to case or punctuation, whole or as the only one that holds it."""
    modules = _cec_list()
    names = {_bare(known): known for known in modules.columns}
    holding = [known for bare, known in names.items() if _bare(name) in bare]
    if _bare(name) not in names and len(holding) != 1:
        near = holding or [names[bare] for bare in get_close_matches(_bare(name), names, n=4)]
        advice = f"The nearest are {listing(near, 5)}." if near else "Give its datasheet values instead."
        raise InputError(f'{where}: "{name}" is not the name of one module in the CEC list of 2019. {advice}')
    return modules[names.get(_bare(name)) or holding[0]]


def cec_values(name: str, where: str) -> dict[str, float]:
    row = _cec_row(name, where)
    values = {
        "pmp": row["STC"],
        "gamma_pmp": row["gamma_r"],
        "vmp": row["V_mp_ref"],
        "imp": row["I_mp_ref"],
        "voc": row["V_oc_ref"],
        "isc": row["I_sc_ref"],
        "alpha_isc": 100 * row["alpha_sc"] / row["I_sc_ref"],
        "beta_voc": 100 * row["beta_oc"] / row["V_oc_ref"],
    }
    return {key: round(float(value), 4) for key, value in values.items()}


def pan_values(path: Path) -> dict[str, float]:
    from pvlib.iotools import read_panond

    with reading(path), TemporaryDirectory() as scratch:
        # Only names and remarks are not ASCII, in whatever code page the maker used.
        plain = Path(scratch) / "module.pan"
        plain.write_bytes(bytes(byte for byte in path.read_bytes() if 0 < byte < 128))
        try:
            module = read_panond(plain, encoding="ascii")["PVObject_"]
            values = {key: float(module[theirs]) for theirs, key in _PAN_KEYS.items()}
            # mA/K and mV/K
            for theirs, key, rating in (("muISC", "alpha_isc", "isc"), ("muVocSpec", "beta_voc", "voc")):
                if theirs in module:
                    values[key] = round(float(module[theirs]) / 10 / values[rating], 4)
            return values | {"bifaciality": float(module.get("BifacialityFactor", 0))}
        except (LookupError, TypeError, ValueError, ZeroDivisionError):
            raise InputError(
                f"{path} is not a PAN file in text form with {listing(list(_PAN_KEYS), 9)}. Save it from PVsyst 6.40 "
                "or later, or give the datasheet values in [modules]."
            ) from None


@cache
def _cec_list() -> Any:
    from pvlib.pvsystem import retrieve_sam

    return retrieve_sam("CECMod")


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
