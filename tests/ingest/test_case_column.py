import pytest

from denguecast import InputError, read_inputs
from tests.simulated import weekly_frame


def test_one_sex_is_never_taken_in_place_of_a_total_beside_another_disease():
    frame = weekly_frame(60, 50)
    table = frame[["week_start"]].assign(
        **{"JUMLAH KASUS": frame.cases, "male_cases": frame.cases // 2, "malaria_cases": frame.index % 4}
    )
    with pytest.raises(InputError, match="JUMLAH KASUS.* may be the total"):
        read_inputs(table)
