"""archive.py WHEEL TARGET FOLDER puts a wheel into FOLDER, beside an archive of the same program.

The program is taken out of the wheel, so that a test of the wheel covers both.
"""

import shutil
import sys
import tempfile
from pathlib import Path, PurePosixPath
from zipfile import ZipFile


def main(wheel: str, target: str, folder: str) -> None:
    version = Path(wheel).name.split("-")[1]
    name = f"ucri2-{version}-{target}"
    Path(folder).mkdir(exist_ok=True)
    shutil.copy(wheel, folder)
    with tempfile.TemporaryDirectory() as temporary, ZipFile(wheel) as contents:
        unpacked = Path(temporary, name)
        unpacked.mkdir()
        for entry in map(PurePosixPath, contents.namelist()):
            if entry.parent.name in ("scripts", "licenses"):
                (unpacked / entry.name).write_bytes(contents.read(str(entry)))
        is_windows = "windows" in target
        (unpacked / ("ucri2.exe" if is_windows else "ucri2")).chmod(0o755)
        base = str(Path(folder, name).resolve())
        print(shutil.make_archive(base, "zip" if is_windows else "gztar", temporary, name))


if __name__ == "__main__":
    main(*sys.argv[1:])
