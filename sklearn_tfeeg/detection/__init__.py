"""Find events, such as seizures, in continuous recordings: in a whole file, or chunk by chunk as
the samples arrive.

A sample's way from a file to an event starts in `EventDetector._detect`, and `_stream.Stream._run`
leads it along:

1. `_recordings` opens files, ``mne.io.Raw`` and arrays alike, and hands out chunks of samples.
   A file is opened by `io._recording`, and decoded by its reader in `io.formats.READERS`.
2. `_windows` cuts them into sliding windows and makes a row for each. For that, the check of
   `preprocessing._quality` finds the bad channels, `_features` describes the good ones, and a
   running baseline adds their past. `_gain` watches the recording's size.
3. The classifier gives each row a probability, which `_veto` lowers for an artefact.
4. `_events` smooths the probabilities, raises alarms and joins them into events, each with
   its `_confidence`.

`_detector.EventDetector.fit` sends labelled recordings the same way. `_training` fits the
classifier to their rows and the veto to simulated `_artefacts`, and `_threshold` chooses the
threshold by the counts of `_scoring`.
"""

from ._detector import EventDetector
from ._events import Event, Events
from ._stream import Stream

__all__ = ["Event", "EventDetector", "Events", "Stream"]
