import os
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from functools import partial
from pathlib import Path

import pytest
from numba.extending import overload

from mdcodes.cli.render.output import TimeLeft
from mdcodes.runtime import clock
from mdcodes.runtime.jit import compiled

ROOT = Path(__file__).parents[1]
# The kernel is in sampling.py, and the constant that the upgrade changes in rng.py.
SCRIPT = """
import mdcodes as mc
from mdcodes.channels import sampling
value = mc.noisy_frames(mc.array_code(2, 3), mc.AWGN(esn0_db=0), 1)[0, 0, 1]
print(value, len(sampling.draw_likelihoods.stats.cache_hits), sampling.__file__)
"""
# A quick kernel, for the ways in which a cache can fail.
GIRTH = """
import mdcodes as mc
from mdcodes.codes.girth import girth
print(girth(mc.array_code(2, 3)))
"""


def python(*arguments, cwd, executable=sys.executable, **environment):
    plain = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env = plain | {name: str(value) for name, value in environment.items()}
    run = subprocess.run(
        [executable, *map(str, arguments)], cwd=cwd, env=env, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


def copy_of_source(folder):
    for package in ("mdcodes", "mdtheory"):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def test_an_upgrade_that_changes_a_constant_in_another_file_gives_the_new_result(tmp_path):
    source, prefix = copy_of_source(tmp_path / "source"), tmp_path / "venv"
    venv.create(prefix)
    paths = sysconfig.get_paths("venv", {"base": str(prefix)})
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    own = {"cwd": prefix, "executable": shutil.which("python", path=paths["scripts"])}

    def install():
        pip = "-m pip install --upgrade --no-deps --no-index --no-build-isolation --no-compile"
        python(*pip.split(), source, **own)

    def run():
        value, hits, path = python("-c", SCRIPT, **own)
        assert Path(path).is_relative_to(prefix)
        return value, int(hits)

    install()
    old, _ = run()
    assert run() == (old, 1)
    cached = set(prefix.rglob("sampling.draw_likelihoods*"))
    philox = source / "mdcodes/channels/rng.py"
    philox.write_text(philox.read_text().replace("0xD2511F53", "0xD2511F55"))
    project = source / "pyproject.toml"
    project.write_text(project.read_text().replace('\nversion = "', '\nversion = "9'))
    install()
    new, hits = run()
    assert (new != old, hits) == (True, 0)
    assert run() == (new, 1)
    assert cached
    assert not any(file.exists() for file in cached)


def test_kernels_run_with_no_folder_to_cache_in(tmp_path):
    """A file stands where each folder would go, since no permission stops the superuser."""
    source = copy_of_source(tmp_path / "source")
    for folder in {file.parent for file in source.rglob("*.py")}:
        (folder / "__pycache__").touch()
    nowhere = source / "README.md"
    assert python("-c", GIRTH, cwd=source, HOME=nowhere, XDG_CACHE_HOME=nowhere) == ["8"]
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_run_on_a_full_disk_and_mend_a_damaged_cache(tmp_path):
    pytest.importorskip("resource")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert python("-B", "-c", full + GIRTH, cwd=ROOT, NUMBA_CACHE_DIR=tmp_path) == ["8"]
    assert not list(tmp_path.rglob("*.nbc"))
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(index.read_bytes()[:40])
    assert python("-c", GIRTH, cwd=ROOT, NUMBA_CACHE_DIR=tmp_path) == ["8"]
    assert list(tmp_path.rglob("*.nbc"))


def test_compile_time_does_not_enter_the_time_left(monkeypatch):
    """Time moves only where this test moves it: by an hour while a kernel is being typed."""
    now = [time.monotonic()]
    monkeypatch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: now[0]}))

    def slow_to_compile(): ...

    @overload(slow_to_compile)
    def _():
        now[0] += 3600
        return lambda: 1

    kernel, left, began = compiled(lambda: slow_to_compile()), TimeLeft(), now[0]
    kernel._cache.disable()
    assert left.seconds("step", 0.0) is None
    now[0] += 500  # a cluster's workers compile before the first advance
    assert left.seconds("step", 0.1) is None
    assert kernel() == 1
    now[0] += 10
    assert now[0] - began > 4000
    assert left.seconds("step", 0.2) == pytest.approx(80)
    assert left.seconds("another step", 0.3) is None


def test_the_code_of_one_signature_is_never_taken_for_another(tmp_path):
    """Two first runs at once can leave each other's code under their file names."""
    (tmp_path / "own.py").write_text(
        "from mdcodes.runtime.jit import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    script = "from own import twice; print(twice(3), twice(0.25), len(twice.stats.cache_hits))"
    run = partial(python, "-c", script, cwd=tmp_path, PYTHONPATH=ROOT)
    assert run() == ["6", "0.5", "0"]
    one, other = tmp_path.rglob("*.nbc")
    held = one.read_bytes()
    one.write_bytes(other.read_bytes())
    other.write_bytes(held)
    assert [run(), run()] == [["6", "0.5", "0"], ["6", "0.5", "2"]]


@pytest.mark.parametrize("name", ["FunctionCache", "IndexDataCacheFile"])
def test_kernels_run_if_numba_renames_its_cache_classes(tmp_path, name):
    renamed = f"from numba.core import caching, ccallback; del caching.{name}"
    assert python("-c", renamed + GIRTH, cwd=ROOT, NUMBA_CACHE_DIR=tmp_path) == ["8"]
    assert not list(tmp_path.rglob("*.nb?"))
