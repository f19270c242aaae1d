import numpy as np
import pytest
from sample_verdict import sample_verdict

from eady.analysis import plot
from eady.runtime.units import DAY


def test_the_picture_is_red_at_the_false_peak_and_blue_at_the_true_one():
    data = sample_verdict()
    zone, _, _, _, depth, bars = plot(data).axes
    pixels, reach = zone.images[0].get_array(), zone.images[0].get_extent()[1]

    def colour(name):
        place = np.array([data[f"{name}_ky"], data[f"{name}_kx"]]) * 1000 / (2 * np.pi)
        return pixels[tuple(np.rint((place / reach + 1) / 2 * (len(pixels) - 1)).astype(int))]

    (red, _, blue), (other_red, _, other_blue) = colour("spurious"), colour("resolved")
    assert red > blue + 0.4
    assert other_blue > other_red + 0.4
    assert abs(np.diff(pixels[..., 1])).max() < 0.25
    assert "12 km" in [label.get_text() for label in zone.texts]

    energy, below = depth.lines[0].get_data()
    assert below[np.argmax(energy)] == 500
    assert depth.yaxis_inverted()
    true, false = ([bar.get_width() for bar in group] for group in bars.containers)
    assert true == pytest.approx(DAY * data["resolved_peak"].item() * np.array([1, 0.877, 0.996]))
    assert false == pytest.approx([DAY * data["spurious_growth_rate"].item(), 1 / 300, 1 / 40])
