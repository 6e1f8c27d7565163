"""Each error has the command line's message."""


class HarnessError(Exception):
    """Any error of this package."""


class InputError(HarnessError, ValueError):
    """A file, a parameter or a point is bad, and no work was started."""


class RunError(HarnessError, RuntimeError):
    """A stage failed, or a claim is broken."""
