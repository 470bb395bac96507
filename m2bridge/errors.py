"""The exceptions of m2bridge."""


class Macaulay2Error(Exception):
    """Macaulay2 reported an error or could not be driven. The root of this package's errors.

    >>> from m2bridge import Session
    >>> with Session() as m2:
    ...     m2.evaluate("1/0")
    Traceback (most recent call last):
    m2bridge.errors.Macaulay2Error: ...division by zero...
    """


class Macaulay2NotFoundError(Macaulay2Error):
    """No Macaulay2 starts.

    >>> from m2bridge import Session
    >>> Session("/no/such/M2").evaluate("1 + 1")
    Traceback (most recent call last):
    m2bridge.errors.Macaulay2NotFoundError: ...
    """


class Macaulay2CrashError(Macaulay2Error):
    """The process ended, or its reply was damaged. The next call starts a new one.

    >>> from m2bridge import Session
    >>> with Session() as m2:
    ...     m2.evaluate("exit 1")
    Traceback (most recent call last):
    m2bridge.errors.Macaulay2CrashError: ...
    """


# MemoryError must come first, or its __new__ refuses the class, and Dask cannot unpickle the error.
class Macaulay2MemoryError(MemoryError, Macaulay2CrashError):
    """The process ended for lack of memory, or was killed as the system kills one that has none."""


class Macaulay2TimeoutError(Macaulay2Error, TimeoutError):
    """A call ran out of time. The process is killed, and the next call starts a new one.

    >>> from m2bridge import Session
    >>> with Session() as m2:
    ...     m2.evaluate("sleep 60", timeout=0.1)
    Traceback (most recent call last):
    m2bridge.errors.Macaulay2TimeoutError: ...
    """


class InputError(Macaulay2Error, ValueError):
    """The input is not a graded module that the bridge takes.

    >>> from m2bridge import veronese
    >>> veronese(2, 2, characteristic=6)
    Traceback (most recent call last):
    m2bridge.errors.InputError: expected the characteristic to be 0 or a prime, not 6
    """


class TooLargeError(InputError):
    """The input is past a size limit.

    >>> from m2bridge import veronese
    >>> veronese(10, 10)
    Traceback (most recent call last):
    m2bridge.errors.TooLargeError: 184756 variables are over the limit of 200
    """
