"""Which reader a file belongs to. To add a format, write a module in binary/, and list it here."""

import importlib
from pathlib import Path
from types import ModuleType

from actdec.base.errors import ActdecError
from actdec.frontend.readers.binary.edf import is_edf
from actdec.frontend.readers.files import is_gzipped, open_unpacked, own_suffix
from actdec.frontend.readers.text.encodings import STANDARD_INPUT

_TEXT = "text.delimited"
_BY_FIRST_BYTES = {
    (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC"): "binary.audio",
    (b"\x89HDF", b"MATLAB 7.3"): "binary.hdf5",
    (b"MATLAB",): "binary.matlab",
    (b"PAR1",): "binary.parquet",
    (b"\x93NUMPY",): "binary.npy",
    (b"MD\xfc\x03",): "binary.axivity",
    (b"Device Identity",): "binary.geneactiv",
    (b"XDF:",): "binary.xdf",
}
_BY_SUFFIX = {
    (".wav", ".rf64", ".w64", ".flac"): "binary.audio",
    (".h5", ".hdf5"): "binary.hdf5",
    (".npy", ".npz"): "binary.npy",
    (".mat",): "binary.matlab",
    (".parquet",): "binary.parquet",
    (".edf", ".bdf"): "binary.edf",
    (".cwa",): "binary.axivity",
    (".gt3x",): "binary.actigraph",
    (".xdf", ".xdfz"): "binary.xdf",
    (".c3d",): "binary.c3d",
    (".acq",): "binary.biopac",
}
_READ_GZIPPED = ("binary.axivity", "binary.actigraph", "binary.geneactiv", "binary.edf", "binary.xdf")
_PLAIN_ARRAYS = (".wav", ".rf64", ".w64", ".npy", ".edf", ".bdf")
_AS_CSV = "Export it as CSV, and give that file."
_UNPACK = "Unpack it, and give its sensors' files with --fuse, or in a manifest."
# Suffixes, or first bytes: what such a file is, and what to do with it
_NOT_READ: dict[tuple[str | bytes, ...], tuple[str, str]] = {
    (".mtb",): ("an Xsens MT Manager log", "In MT Manager, export it as text, and give that file."),
    (".mvn", ".mvnx"): ("an Xsens MVN recording", "In MVN, export it as C3D or Excel, and give that file."),
    (".hpf", ".shpf"): ("a Delsys recording", "Export it as CSV with the Delsys File Utility, and give that file."),
    (".adicht",): ("a LabChart recording", "In LabChart, export it as text, and give that file."),
    (".agd",): ("a file of ActiGraph's epoch counts", "Give the raw .gt3x file."),
    (".agdc",): ("a recording of ActiGraph's CentrePoint", "Export its raw data as .gt3x or CSV, and give that file."),
    (".hea",): ("the header of a WFDB (PhysioNet) record", "Convert the record to EDF, as with WFDB's mit2edf."),
    (".anb",): ("Motion Analysis's binary analog file", "In Cortex, export it as .anc or C3D, and give that file."),
    (".datx", ".pal"): ("an activPAL recording", "Export its uncompressed acceleration as CSV, and give that file."),
    (".omx",): ("an Open Movement recording", _AS_CSV),
    (".fit",): ("a Garmin FIT file", _AS_CSV),
    (".tdms", b"TDSm"): ("a National Instruments TDMS file", _AS_CSV),
    (".smr", ".smrx"): ("a Spike2 recording", "In Spike2, export it as EDF or MATLAB, and give that file."),
    (".fif", ".gdf", ".vhdr", ".eeg", ".set", ".fdt", ".cnt"): ("an EEG recording", "Export it as EDF."),
    (".qtm",): ("a Qualisys recording", "In QTM, export it as C3D or TSV, and give that file."),
    (".xls", ".ods", ".numbers"): ("a spreadsheet other than .xlsx", "Save the sheet as CSV or .xlsx."),
    (".feather", ".arrow", b"ARROW1"): ("an Arrow table", "Save it as Parquet, and give that file."),
    (".pkl", ".pickle"): ("a Python pickle, which could run code", "Save its array as .npy, or its table as Parquet."),
    (".rds", ".rdata", ".sav"): ("a file of R or SPSS", _AS_CSV),
    (".bag", ".mcap"): ("a ROS recording", _AS_CSV),
    (b"SQLite format",): ("an SQLite database", "Export its table as CSV, and give that file."),
    (".zip", ".7z", ".rar", ".tar", ".tgz", ".bz2", ".xz", ".zst"): ("an archive", _UNPACK),
    (".mp4", ".mov", ".png", ".jpg", ".pdf"): ("a video, picture or document", "Give the sensor's own file."),
}


def reader_of(path: Path, *, refuses_known_kinds: bool = True) -> ModuleType:
    """A file that no other reader claims is read as text."""
    family = _TEXT if path == STANDARD_INPUT else _family_of(path, refuses_known_kinds)
    return importlib.import_module(f"{__package__}.{family}")


def is_plain_array(path: Path) -> bool:
    """Whether it holds its samples as they are, with nothing to parse or unpack, and so is quickly read."""
    return path.suffix.lower() in _PLAIN_ARRAYS


def _family_of(path: Path, refuses_known_kinds: bool) -> str:
    with open_unpacked(path) as file:
        first_bytes, suffix = file.read(16), own_suffix(path)
    families = [family for marks, family in _BY_FIRST_BYTES.items() if first_bytes.startswith(marks)]
    families += [family for suffixes, family in _BY_SUFFIX.items() if suffix in suffixes]
    if families and families[0] not in _READ_GZIPPED and is_gzipped(path):
        raise ActdecError(f"{path}: is gzipped, and a file of its kind is not read so. Unpack it, and give that file.")
    if families or is_edf(path):
        return families[0] if families else "binary.edf"
    for signs, (what, advice) in _NOT_READ.items() if refuses_known_kinds else ():
        if any(first_bytes.startswith(sign) if isinstance(sign, bytes) else sign == suffix for sign in signs):
            raise ActdecError(f"{path}: is {what}, which is not read as a signal. {advice}")
    return _TEXT
