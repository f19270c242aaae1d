from eady.runtime.progress import ProgressLines


def lines_for(reports):
    """What is written for reports of (seconds since the start, task, done, total)."""
    lines = []
    report = ProgressLines(lines.append, iter([500, *(500 + seconds for seconds, *_ in reports)]).__next__)
    for _, *arguments in reports:
        report(*arguments)
    return lines


def test_short_work_is_quiet():
    assert lines_for([(second, "Stepping", second, 9) for second in range(10)]) == []


def test_a_day_of_work_shows_soon_and_takes_under_a_hundred_lines():
    lines = lines_for([(second, "Stepping", second, 86400) for second in range(0, 86400, 5)])
    assert lines[0] == "Stepping: 0% after 0:00:10, about 23:59:50 to go"
    assert 50 < len(lines) < 100


def test_the_estimate_counts_neither_resumed_work_nor_an_earlier_round():
    resumed = [(2, "Stepping", 800, 1000), (12, "Stepping", 900, 1000)]
    assert lines_for(resumed) == ["Stepping: 90% after 0:00:12, about 0:00:10 to go"]
    again = [(0, "Modes", 0, 8), (8, "Modes", 8, 8), (9, "Modes", 0, 8), (11, "Modes", 2, 8)]
    assert lines_for(again) == ["Modes: 25% after 0:00:11, about 0:00:06 to go"]


def test_the_first_piece_alone_gives_no_estimate():
    assert lines_for([(0, "Surveying", 0, 5000), (12, "Surveying", 1, 5000)]) == ["Surveying: 0% after 0:00:12"]


def test_a_task_with_nothing_to_do_is_done():
    assert lines_for([(20, "Cases", 0, 0)]) == ["Cases: 100% after 0:00:20"]
