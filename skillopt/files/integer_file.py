"""Write a Pyomo model as an LP or MPS file."""

import re
from pathlib import Path
from typing import Any

from skillopt.errors import InputError
from skillopt.files.text import FilePath
from skillopt.files.writing import replacing


def check_integer_format(path: FilePath) -> str:
    extension = Path(path).suffix.lower()
    if extension not in (".lp", ".mps"):
        raise InputError(f"{path}: an integer model is written as .lp or .mps. Use one of those extensions.")
    return extension[1:]


def write_integer_model(model: Any, path: FilePath) -> None:
    labels: dict[int, str] = {}
    taken: set[str] = set()

    def label(component: Any) -> str:
        """These formats allow few characters, so two names may need a number to tell them apart."""
        if id(component) not in labels:
            name = component.name.translate(str.maketrans("[]", "()", "'"))
            plain = re.sub(r"[^A-Za-z0-9_()]", "_", name[:200])
            labels[id(component)] = f"{plain}_{len(labels)}" if plain in taken else plain
            taken.add(labels[id(component)])
        return labels[id(component)]

    with replacing(path) as draft:
        model.write(str(draft), format=check_integer_format(path), io_options={"labeler": label})
