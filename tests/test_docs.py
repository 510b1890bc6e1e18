import doctest
import importlib
import re
import runpy
from pathlib import Path

import mdcodes as mc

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


def test_the_storage_example_ends_in_a_better_code_and_a_plot(tmp_path):
    mc.save(mc.array_code(3, 5), tmp_path / "small.alist")
    main = runpy.run_path(str(ROOT / "examples/storage.py"))["main"]
    main(tmp_path / "small.alist", ROOT / "examples/device.csv", [21_000], 0.01, tmp_path)
    rates = {each.setting.label: each for each in mc.read_estimates(tmp_path / "floor.csv")}
    assert rates["MD code"].fer_high < rates["uncoupled"].fer_low
    assert mc.load(tmp_path / "md.alist") == mc.load(tmp_path / "md.json")
    assert (tmp_path / "storage.png").read_bytes().startswith(b"\x89PNG")
