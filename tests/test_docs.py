import doctest
import importlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_tutorial_runs():
    result = doctest.testfile(str(ROOT / "docs/tutorial.md"), False, encoding="utf-8")
    assert result.attempted > 20
    assert result.failed == 0


def test_the_map_of_the_paper_names_real_functions_and_tests():
    files = [*ROOT.glob("tests/**/*.py"), *ROOT.glob("proofs/*.py")]
    tests = {
        name for file in files for name in re.findall(r"def (test_\w+)", file.read_text("utf-8"))
    }
    table = (ROOT / "docs/paper-map.md").read_text("utf-8").partition("|---")[2]
    for name in re.findall(r"`([\w.]+)`", table):
        module, _, function = name.rpartition(".")
        if not module:
            assert name in tests
        else:
            package = "" if module.startswith("mdcodes") else "mdtheory."
            assert hasattr(importlib.import_module(package + module), function)
