"""The exceptions of m2bridge."""


class Macaulay2Error(Exception):
    """Macaulay2 reported an error or could not be driven. The root of this package's errors."""


class Macaulay2NotFoundError(Macaulay2Error):
    """No Macaulay2 starts."""


class Macaulay2CrashError(Macaulay2Error):
    """The process ended, or its reply was damaged. The next call starts a new one."""


class Macaulay2TimeoutError(Macaulay2Error, TimeoutError):
    """A call ran out of time. The process is killed, and the next call starts a new one."""


class InputError(Macaulay2Error, ValueError):
    """The input is not a graded module that the bridge takes."""


class TooLargeError(InputError):
    """The input is past a size limit."""
