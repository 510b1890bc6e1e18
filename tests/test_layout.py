"""Each kind of knowledge stays in its own place in the source."""

import ast
import re
from pathlib import Path

import pytest

import mdcodes as mc
from mdcodes.decoding.rules import RULES

ROOT = Path(__file__).parents[1]
SOURCE = {
    file.relative_to(ROOT).as_posix(): file.read_text("utf-8")
    for package in ("mdcodes", "mdtheory")
    for file in (ROOT / package).rglob("*.py")
}


def texts(source):
    return [
        str(node.value) for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)
    ]


def test_only_the_command_line_names_flags():
    naming = {
        name for name, source in SOURCE.items() if re.search(r"--[a-z]", " ".join(texts(source)))
    }
    assert {name.split("/")[1] for name in naming} == {"cli"}


def test_one_fault_names_an_argument_in_python_and_a_flag_on_the_command_line(cli):
    Path("table.txt").write_text("0 -1\n1 0\n")
    assert "with --z: a size" in cli("info table.txt").err
    with pytest.raises(mc.InputError, match="with z=…: a size"):
        mc.load("table.txt")
    mc.save(mc.array_code(3, 5), "code.json")
    assert "--max-frames must be" in cli("simulate code.json --ebn0 3 --max-frames 0").err
    assert "--no-header had no effect" in cli("info code.json --no-header").err


def test_a_rule_is_named_in_its_own_file_and_as_the_default():
    naming = {name for name, source in SOURCE.items() if RULES.keys() & texts(source)}
    defaults = {"mdcodes/decoding/decoder.py", "mdcodes/cli/options/decoder.py"}
    assert naming - defaults == {
        f"mdcodes/decoding/rules/{rule.replace('-', '_')}.py" for rule in RULES
    }
    # Numba tells named tuples apart by their names.
    kinds = [kind.__name__ for rule in RULES.values() for kind in rule.steps]
    assert len(kinds) == len(set(kinds))
