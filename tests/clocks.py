"""A clock that runs out at a chosen point of a search, whatever the speed of the machine."""

from coterie.runtime.clock import Clock


class CountingClock(Clock):
    """It expires at its reading number ``polls``, and then stops compiled loops too."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    @property
    def remaining(self):
        self.polls -= 1
        self.stop[0] |= self.polls <= 0
        return super().remaining
