from itertools import product

import pytest

from pfsp_gpu.report.comparison import comparison_table, holm, signed_rank_test
from pfsp_gpu.report.findings import Findings
from tests.report.samples import record


def p_by_enumeration(differences):
    sizes = sorted(abs(d) for d in differences if d)
    ranks = [sizes.index(size) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = sum(ranks[sizes.index(abs(d))] * (1 if d > 0 else -1) for d in differences if d)
    sums = [sum(signed) for signed in product(*((rank, -rank) for rank in ranks))]
    return sum(abs(total) >= abs(seen) for total in sums) / len(sums)


@pytest.mark.parametrize(
    "differences",
    [
        [1, 2, 3, 4, 5, 6],
        [-3, 1, -8, -5, 2, -7, -9],
        [0, 1, 1, -1, 2, 0, 3],
        [4],
        [0],
        [-1, *range(2, 15)],
    ],
)
def test_the_p_value_matches_enumeration(differences):
    assert signed_rank_test(differences)[0] == pytest.approx(p_by_enumeration(differences))


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_methods_are_paired_on_the_instances_that_both_ran():
    records = [record(f"i{k}", [102 + k], method="neh") for k in range(9)]
    records += [record(f"i{k}", [102], method="auto") for k in range(8)]
    records += [record("other", [150], method="cds")]
    assert comparison_table(Findings({"": records})).rows == [
        ["neh", "auto", "5.500", "2.000", "0", "1", "7", "0.0156", "0.0156", "B"]
    ]


def test_a_few_instances_settle_nothing():
    records = [record(name, [v], method=str(v)) for name in "abc" for v in (101, 150)]
    assert comparison_table(Findings({"": records})).rows[0][-3:] == ["0.25", "0.25", "unclear"]
