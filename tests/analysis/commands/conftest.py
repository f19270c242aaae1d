import pytest

from eady.runtime import threads


@pytest.fixture(autouse=True)
def one_thread_in_quick_tests(request, monkeypatch):
    """On so few layers a search is mostly Python, and its threads would only wait for each other."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(threads, "cores", lambda: 1)
