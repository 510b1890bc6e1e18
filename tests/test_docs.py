import doctest
import importlib
import re
import runpy
from pathlib import Path

import pytest

import mdcodes as mc
from mdcodes.designs.methods import METHODS, Method
from mdcodes.runtime.cache import source_digest
from tests.test_kernel_cache import copy_of_source, python

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    ["tutorial", "floors", "design", "predict", "thresholds", "channels", "extending", "encoding"],
)
def test_the_examples_of_a_page_run(page):
    result = doctest.testfile(str(ROOT / f"docs/{page}.md"), False, encoding="utf-8")
    assert (result.failed, result.attempted > 2) == (0, True)


def block_of_the_guide(words):
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"), re.S
    )
    return next(block for block in blocks if words in block)


USE_THE_RULE = """
import numpy as np
import mdcodes as mc
from mdcodes.decoding.kernels import loop
from mdcodes.decoding.reference import reference_steps
from mdcodes.runtime.cache import source_digest
from pathlib import Path
code, llr = mc.array_code(3, 7), np.random.default_rng(0).normal(2, 2.5, 49)
print(source_digest(Path(loop.__file__)))
for schedule in ("flooding", "layered"):
    decoder = mc.Decoder("two-slopes", schedule, offset=0.5, iterations=4)
    plain = list(reference_steps(code, llr, decoder))[-1].beliefs
    print(np.array_equal(mc.decode(code, llr=llr, decoder=decoder).llr, plain))
"""


def test_the_guides_rule_is_one_new_file_that_the_cache_follows(tmp_path):
    source = copy_of_source(tmp_path)
    (source / "mdcodes/decoding/rules/two_slopes.py").write_text(block_of_the_guide("TwoSlopes"))
    digest, *agree = python("-c", USE_THE_RULE, cwd=source)
    assert agree == ["True", "True"]
    assert digest != source_digest(ROOT / "mdcodes/decoding/kernels/loop.py")


def test_the_guides_design_method_needs_one_line_in_the_table(tmp_path, monkeypatch):
    (tmp_path / "tries.py").write_text(block_of_the_guide("def solve"))
    solve = runpy.run_path(str(tmp_path / "tries.py"))["solve"]
    monkeypatch.setitem(METHODS, "tries", Method(solve, removes_sets=True))
    result = mc.design(mc.array_code(3, 7), 3, [(4, 2)], method="tries")
    assert result.after[4, 2] < result.classes[4, 2].random_mean / 2


def test_the_files_that_the_docs_name_exist():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    named = set(re.findall(r"`((?:mdcodes|tests)/[\w/.-]+)`", pages))
    rows = re.findall(r"\| in `(\w+)/` \| job \|\n(.*?)\n\n", pages, re.S)
    for layer, table in rows:
        listed = re.findall(r"`(\w+)/?`", "".join(re.findall(r"^\|[^|]*", table, re.M)))
        present = {each.stem for each in (ROOT / "mdcodes" / layer).glob("[a-z]*")}
        assert present == set(listed)
    assert (len(rows), [name for name in named if not (ROOT / name).exists()]) == (8, [])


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
