"""Draws a recording's traces and their spectrum. It needs the extra `plot`."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from wjio_tools.capture.recording import Recording, Trace

Series = NDArray[np.float64]

_FEWEST_FOR_A_SPECTRUM = 8
_SPECTRUM_DECADES = 5
_LANE_HEIGHT = 1.5


def draw(recording: Recording, path: Path) -> None:
    figure(recording).savefig(path, dpi=120)


def figure(recording: Recording) -> Figure:
    traces = recording.traces
    inputs = [name for name, trace in traces.items() if trace.is_sampled and trace.values]
    digital = [name for name, trace in traces.items() if not trace.scale and _is_active(trace)]
    heights = [4, 0.5 + 0.3 * len(digital), 3] if digital else [4, 3]
    drawing = Figure(figsize=(11, sum(heights)), layout="constrained")
    over_time, *lanes, over_frequency = drawing.subplots(len(heights), height_ratios=heights)
    title = f"{recording.part}, {recording.start:%Y-%m-%d %H:%M:%S}"
    drawing.suptitle(f"{title} (ended early)" if recording.problem else title)
    for name in inputs:
        colour, pieces = f"C{name[2:]}", _pieces(recording, name)
        for index, (times_s, values) in enumerate(pieces):
            style = "." if len(values) == 1 else "-"
            over_time.plot(times_s, values, style, color=colour, lw=1, label="_" * index + name)
        times_s, values = max(pieces, key=lambda piece: len(piece[0]))
        if len(values) >= _FEWEST_FOR_A_SPECTRUM:
            over_frequency.plot(*spectrum(times_s, values), color=colour, lw=1)
    for axes in lanes:
        _draw_lanes(axes, recording, digital)
    for axes in (over_time, *lanes):
        _mark_times(axes, recording)
    unit = next((trace.scale.unit for trace in traces.values() if trace.scale), "")
    over_time.set_ylabel(unit)
    over_time.ticklabel_format(axis="y", useOffset=False)
    if inputs:
        over_time.legend(loc="upper left", bbox_to_anchor=(1, 1))
    _label_spectrum(over_frequency, unit)
    return drawing


def spectrum(times_s: Series, values: Series) -> tuple[Series, Series]:
    """Return frequencies in Hz, and the peak amplitude at each. The mean is left out."""
    even_times_s, step_s = np.linspace(times_s[0], times_s[-1], len(times_s), retstep=True)
    even = np.interp(even_times_s, times_s, values)
    window = np.hanning(len(even))
    amplitudes = np.abs(np.fft.rfft((even - even.mean()) * window)) * 2 / window.sum()
    return np.fft.rfftfreq(len(even), float(step_s))[1:].astype(np.float64), amplitudes[1:]


def _pieces(recording: Recording, name: str) -> list[tuple[Series, Series]]:
    """Return the runs of readings between gaps. No line may cross a gap."""
    times_s, values = np.array(recording[name].times_s), np.array(recording[name].values)
    middles_s = [(gap.start_s + gap.end_s) / 2 for gap in recording.gaps if name in gap.names]
    cuts = np.searchsorted(times_s, sorted(middles_s))
    pieces = zip(np.split(times_s, cuts), np.split(values, cuts), strict=True)
    return [piece for piece in pieces if len(piece[0])]


def _is_active(trace: Trace) -> bool:
    return 1 in trace.values


def _draw_lanes(axes: Axes, recording: Recording, names: list[str]) -> None:
    floors = [-_LANE_HEIGHT * lane for lane in range(len(names))]
    for name, floor in zip(names, floors, strict=True):
        trace = recording[name]
        edges_s = [*trace.times_s, recording.last_s]
        axes.stairs(
            np.array(trace.values) + floor, edges_s, baseline=floor, fill=True, color="grey"
        )
    axes.set_ylim(floors[-1] - 0.2, 1.2)
    axes.set_yticks([floor + 0.5 for floor in floors], names)


def _mark_times(axes: Axes, recording: Recording) -> None:
    for index, gap in enumerate(recording.gaps):
        axes.axvspan(gap.start_s, gap.end_s, color="mistyrose", label="_" * bool(index) + "gap")
    if recording.trigger:
        axes.axvline(0, color="grey", linestyle="--", lw=1, label=recording.trigger)
    if recording.last_s > recording.first_s:
        axes.set_xlim(recording.first_s, recording.last_s)
    axes.set_xlabel("Time (s)")
    axes.grid(alpha=0.3)


def _label_spectrum(axes: Axes, unit: str) -> None:
    axes.set(xlabel="Frequency (Hz)", ylabel=f"Amplitude ({unit})")
    axes.grid(alpha=0.3)
    if highest := max((np.max(line.get_ydata()) for line in axes.lines), default=0):
        axes.set(yscale="log", ylim=(highest / 10**_SPECTRUM_DECADES, 2 * highest))
        axes.margins(x=0)
    else:
        words = "The signals are steady" if axes.lines else "Too few readings for a spectrum"
        axes.text(0.5, 0.5, words, ha="center", transform=axes.transAxes)
