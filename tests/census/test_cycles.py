from collections import Counter

import networkx as nx
import pytest
from hypothesis import given

import mdcodes as mc
from mdcodes.census.cycles import representative_cycles
from tests.helpers import flat_codes, structured_codes, tanner_code, tanner_graph


@given(flat_codes(max_n=8) | structured_codes(max_n=12))
def test_counts_are_those_of_networkx(code):
    lengths = Counter(map(len, nx.simple_cycles(tanner_graph(code), 8)))
    assert mc.count_cycles(code, 8) == {length: lengths[length] for length in (4, 6, 8)}
    listed = list(zip(*representative_cycles(code, 6), strict=True))
    assert sum(share for _, share in listed) == pytest.approx(lengths[6])
    for entries, _ in listed:
        assert (code.columns[entries[::2]] == code.columns[entries[1::2]]).all()
        assert (code.rows[entries[1::2]] == code.rows[entries[[2, 4, 0]]]).all()


def test_the_tanner_code_as_published():
    assert list(mc.count_cycles(tanner_code(), 14).values()) == [0, 0, 465, 3720, 22630, 156240]
