"""Clock times and dates in tables."""

import pytest
from spreadsheets import read

import scheddeliv_deap as sd


def timed(start="08:00", **cells):
    row = ",".join(cells.values())
    return read(
        f"id,x,y,M1,{','.join(cells)}\ndepot,0,0,{',' * len(cells)}\na,1,1,5,{row}\n", start_time=start
    )


@pytest.mark.parametrize(
    ("start", "cell", "minutes"),
    [
        ("08:00", "08:30", 30),
        ("8:00", "8:30:30", 30.5),
        ("08:00", "12:15 AM +1d", 975),
        ("8 am", "1:05 p.m.", 305),
        ("08:00", "下午 01:05", 305),
        ("22:00", "25:30", 210),
        ("08:00", "45", 45),
        ("2026-03-02 08:00", "09:00", 60),
        ("2026-03-02 08:00", "2026-03-03T07:00:00", 1380),
        ("2026-03-02 08:00", "3.3.2026 07:00", 1380),
        ("2026-03-02 08:00", "2026/3/2 09:00", 60),
        ("2026-03-12 08:00", "13/03/2026 08:00", 1440),
        ("2026-03-12 08:00", "03/13/2026 8:00 AM", 1440),
        ("2026-03-02 08:00", "2026-03-01 09:00", 0),
        ("2026-03-02 08:00", "2026-03-03", 2400),
        ("2026-03-02 08:00", "02/03/2026 09:00", 60),
        ("2026-03-02 08:00", "03/02/2026 09:00", 60),
        ("2026-03-02 08:00", "2026-03-02 09:00+01", 60),
        ("2026-03-02 08:00 +01:00", "2026-03-02T09:00:00Z", 120),
        ("2026-03-02 08:00 -0500", "2026-03-02T09:00:00-06:00", 120),
        ("2026-03-02 08:00", "Mon 2 Mar 2026 at 9.30am", 90),
        ("2026-03-02 08:00", "2. März 2026 09:30 Uhr", 90),
        ("2026-03-02 08:00", "02-Mar-26 09:30", 90),
        ("2026-03-02 08:00", "2 de marzo de 2026 09:30", 90),
        ("08:00", "12 noon", 240),
        ("08:00", "midnight", 960),
    ],
)
def test_clock_times_count_from_the_start(start, cell, minutes):
    assert timed(start, due=cell).orders[0].due == minutes


@pytest.mark.parametrize(
    ("start", "cell", "message"),
    [
        ("22:00", "01:30", "01:30 is before the start, 22:00. For the next day write '01:30 +1d'"),
        ("08:00", "2026-03-02 09:00", "the start needs one too"),
        ("2026-03-02 08:00", "04/03/2026 09:00", "whether the day or the month comes first"),
        ("2026-03-02 08:00", "2026-02-30 09:00", "is no date"),
        ("2026-03-02 08:00", "09:00Z", "is not a time with a zone"),
        ("2026-03-02 08:00", "2026-03-02 09:00+25", "is not a time with a zone"),
        ("2026-03-02 08:00", "2026-03-02 09:00-10:00", "is not a clock time"),
        ("2026-03-02 08:00", "March 2026 09:00", "is not a clock time"),
        ("2026-03-02 08:00", "2026-03-02 07:00", "closes before the start"),
        ("08:00", "0830", "may be a clock time or minutes"),
        ("08:00", "8:75", "is not a clock time"),
    ],
)
def test_an_unclear_time_is_refused(start, cell, message):
    with pytest.raises(sd.InputError, match=r"orders.csv, row 3, column E \('latest'\)") as caught:
        timed(start, latest=cell)
    assert message in str(caught.value)


def test_windows_may_open_before_the_start_and_may_stand_in_one_cell():
    for instance in (timed(earliest="07:00", latest="09:00"), timed(window="07:00 - 9:00")):
        assert (instance.orders[0].earliest, instance.orders[0].latest) == (0, 60)
    with pytest.raises(sd.InputError, match="closes at 09:00, before it opens at 10:00"):
        timed(window="10:00-09:00")
    with pytest.raises(sd.InputError, match="02:00 is before the start"):
        timed(window="13:00-02:00")
    with pytest.raises(sd.InputError, match="02:00 is before the start"):
        timed("22:00", earliest="02:00", latest="04:00 +1d")
    assert timed("2026-03-02 08:00", window="2026-03-03 08:00 - 10:00").orders[0].latest == 1560


def test_plain_numbers_beside_a_clock_are_never_read_silently(caplog):
    assert timed(due="8.30").orders[0].due == 8.3
    assert "read as minutes after 08:00, not as clock times: column 'due'" in caplog.text
    with pytest.raises(sd.InputError, match=r"row 4.*both clock times and plain numbers"):
        read("id,x,y,M1,due\ndepot,0,0,,\na,1,1,5,09:00\nb,1,1,5,10\n", start_time="08:00")


def test_a_missing_start_is_one_error_for_all_clock_times():
    with pytest.raises(sd.InputError, match=r"^orders.csv: a clock time needs the start .*--start-time"):
        timed(None, latest="08:30", due="08:15")
