import pytest

from reportgen.project.warranty import Warranty


def test_losses_add_and_do_not_compound():
    """1% and then 0.4% a year is sold as 87.4% in year 30."""
    warranty = Warranty(first_year_loss=1, annual_loss=0.4, years=30)
    assert [warranty.floor(year) for year in (1, 2, 30, 31)] == pytest.approx([99, 98.6, 87.4, None])
    assert warranty.line([0, 0.5, 1, 1.5, 30]) == pytest.approx([99, 99, 99, 98.8, 87.4])


def test_a_table_of_points_steps_as_a_floor_and_slopes_as_a_line():
    warranty = Warranty(points=((10, 90), (25, 80)))
    assert [warranty.floor(year) for year in (1, 10, 11, 25, 26)] == [90, 90, 80, 80, None]
    assert warranty.line([0, 5, 10, 25]) == pytest.approx([100, 95, 90, 80])
