import pytest

from pfsp_gpu.report.times import duration


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (130, "min", "2 h 10 min"),
        (119.7, "min", "2 h"),
        (2.5, "min", "2 min 30 s"),
        (0.001, "min", "0.001 min"),
        (0, "min", "0 min"),
        (1500.25, "h", "1,500 h 15 min"),
        (754, "s", "12 min 34 s"),
        (2.5, "d", "2.5 d"),
        (1e90, "h", "1e90 h"),
        (130, None, "130"),
    ],
)
def test_a_length_of_time_in_words(value, unit, words):
    assert duration(value, unit) == words
