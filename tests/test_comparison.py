"""`compare` at a small size, against enumeration and plain simulation."""

import json
import runpy
import shlex
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import mdcodes as mc
from mdcodes.codes.md import od_code, relocations
from mdcodes.common import no_progress
from mdcodes.comparison import measuring, rivals
from mdcodes.comparison.settings import Settings
from mdcodes.comparison.store import Store
from tests.designs.quick import design
from tests.floors.enumeration import enumerated_fer
from tests.helpers import blueprints

ROOT, OD = Path(__file__).parents[1], mc.array_code(3, 5)
MARKUP = "<b>$x$ &amp;"


@pytest.fixture(autouse=True)
def quick_designs(monkeypatch):
    def against_cycles(*arguments, **options):
        return design(*arguments, cycles=6, **options)

    monkeypatch.setattr(rivals, "design", against_cycles)


@pytest.fixture(scope="module")
def md():
    return design(OD, 2, [(4, 2)], effort=0.1).code


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.sources = set(), [], []
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_command_ranks_the_codes_as_enumeration_does_and_resumes(cli, md, monkeypatch):
    name = MARKUP.replace(" ", "")
    mc.save(md, f"{name}.json")
    command = f"compare {name}.json --crossover 1e-4 --target-user-uber 1e-11 --effort 0.01"
    found = cli(command, "-o page.html --json").json
    ours, separate, *_ = found["codes"]
    assert [each["name"] for each in found["codes"]] == [
        *(name, "separate copies", "random relocation", "ordinary QC code")
    ]
    for record, code in ((ours, md), (separate, OD)):
        ends = (record["operating_point"][f"x_{end}"] for end in ("low", "high"))
        low, high = (enumerated_fer(code, p, 4)[0] / mc.describe(code)["k"] for p in ends)
        assert low < 1e-11 < high
        assert max(each["fer"] for each in record["points"]) > 0.3
    assert "bears more noise than “separate copies”" in found["verdicts"][0]
    assert "times lower" in found["verdicts"][0]

    page = Page("page.html")
    assert (name in page.texts, page.tags & {"b", "script", "link"}) == (True, set())
    assert [each[:19] for each in page.sources] == ["data:image/svg+xml;"] * 3
    (shown,) = (each for each in page.texts if each.startswith("mdcodes compare"))
    first = Path("page.html").read_bytes()
    for work in ("floor", "operating_point", "threshold"):
        monkeypatch.setattr(measuring, work, None)
    monkeypatch.setattr(rivals, "design", None)
    assert cli(*shlex.split(shown)[1:]).json == found
    assert Path("page.html").read_bytes() == first
    assert "At the common point, crossover" in cli(command, "-o page.html").out

    search = next(Path("page-work").glob("search-*.json"))
    sample = json.loads((ROOT / "tests/samples/search-1.json").read_text())
    assert json.loads(search.read_text()).keys() == sample.keys()
    search.write_text("{")
    assert f"{search}: is damaged" in cli(command, "-o page.html").err


def test_the_sample_of_a_finished_search_opens(tmp_path):
    store = Store(tmp_path)
    store.path("search", 0).write_bytes((ROOT / "tests/samples/search-1.json").read_bytes())
    assert store.positions(0, search=None) == [0.0041, 0.00473]


@given(blueprints())
def test_the_od_code_of_an_md_code(blueprint):
    od = blueprint.code(q=4)
    R = np.arange(od.edges) % 3
    assert od_code(mc.couple(replace(od, punctured=[0]), 3, R)) == replace(od, punctured=[0])


def rivals_of(md, folder, channel=None):
    settings = Settings([channel or mc.BSC(0.01)], mc.Decoder(), 1e-9, 0.01, 0, 1, no_progress)
    return {each.kind: each.code for each in rivals.rivals_of(md, settings, Store(folder))}


def test_the_rivals_are_as_long_and_move_as_many(tmp_path):
    od = replace(mc.array_code(3, 7), shortened=[0, 1])
    md = design(od, 3, [(4, 2)], keep_rows=[0, 1], max_relocations=3, effort=0.05).code
    separate, random, ordinary, alone = rivals_of(md, tmp_path).values()
    assert (separate, od_code(random), random != md) == (od, od, True)
    assert np.count_nonzero(relocations(random)) == np.count_nonzero(relocations(md))
    assert (ordinary.structure, len(ordinary.sent)) == (mc.Structure(21), len(md.sent))
    assert (ordinary.m, ordinary.edges, alone.m) == (md.m, md.edges, 14)
    unequal = rivals_of(md, tmp_path, mc.CopyOffsets(mc.BSC(0.01), [0, 0, 0.01]))
    assert (unequal["separate copies"], len(unequal)) == (mc.couple(od, 3), 3)


def test_a_code_without_circulants_meets_one_of_its_degrees(tmp_path):
    od = mc.from_matrix(mc.block_code([3] * 8 + [4] * 4, 8, 12, 5).to_numpy()[:, ::-1])
    md = mc.couple(od, 3, np.arange(od.edges) % 3)
    ordinary = rivals_of(md, tmp_path)["ordinary QC code"]
    assert (ordinary.m, ordinary.structure.z) == (md.m, 15)
    assert sorted(ordinary.column_weights) == sorted(md.column_weights)
    assert rivals_of(replace(md, punctured=[0, 60, 120]), tmp_path)["ordinary QC code"] is None


@pytest.mark.long
def test_the_storage_example_ends_in_a_page_and_an_encoder(tmp_path, monkeypatch):
    def compare(codes, channel, **options):
        return real(codes, channel, **options | {"rivals": False, "user_uber": 1e-6})

    real = mc.compare
    monkeypatch.setattr(mc, "design", lambda od, M, **_: design(od, M, [(4, 2)], effort=0.01))
    monkeypatch.setattr(mc, "compare", compare)
    mc.save(OD, tmp_path / "small.json")
    runpy.run_path(str(ROOT / "examples/storage.py"))["main"](
        tmp_path / "small.json", 0.01, tmp_path
    )
    assert "days" in Page(tmp_path / "md.html").texts
    assert json.loads((tmp_path / "encoder.json").read_text())["n"] == 75


def test_bad_requests_are_refused_before_any_work(cli):
    mc.save(OD, "code.json")
    Path("device.csv").write_text("0.9,0.1\n0.1,0.9\n")
    for flags, cause in {
        "--channel bsc --target-user-uber 1e-9 -o page.pdf": "end its name in .html",
        "--channel bsc --target-user-uber 0.5 -o page.html": "the target UBER must",
        "--target-user-uber 1e-9 -o page.html": "needs --channel",
        "--transitions device.csv --target-user-uber 1e-9 -o page.html": "made noisier",
        "absent.json --channel bsc --target-user-uber 1e-9 -o page.html": "absent.json",
    }.items():
        assert cause in cli("compare code.json", flags).err
    assert not Path("page-work").exists()
    with pytest.raises(mc.InputError, match="a mapping from names to codes"):
        mc.compare([OD], mc.BSC(0.01), user_uber=1e-9)
