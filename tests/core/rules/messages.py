"""What `validate` says of a folder, without the paths of this checkout."""

import os
from pathlib import Path

import fitrules

TOY = Path(__file__).parent / "toy"


def messages(folder):
    faults = fitrules.validate(folder.absolute(), search_path=[TOY, folder.absolute()]).faults
    text = "".join(f"{fault}\n" for fault in faults).replace(str(TOY), "toy")
    return text.replace(f"{folder.absolute()}{os.sep}", "").replace(str(folder.absolute()), ".")
