import pytest

from m2bridge import Macaulay2Error, Session
from sage_svdcomplex.interop.macaulay2.source import package_loader

FORGET = """
for s in values User#"private dictionary" do try s <- s;
Core#"SVDBetti session"#"answers" = new MutableHashTable;
remove(Core#"SVDBetti session", "last answer");
"""


class User(Session):
    """A Macaulay2 that has loaded our package, as a user's has."""

    def holds(self, code):
        return self.evaluate(code) == "true"

    def complaint(self, code):
        with pytest.raises(Macaulay2Error) as failure:
            self.evaluate(code)
        return str(failure.value)


@pytest.fixture(scope="session")
def _session():
    with User(timeout=300) as session:
        session.evaluate(package_loader())
        yield session


@pytest.fixture
def user(_session):
    """With no variable or answer left from the tests before it, which differ from run to run."""
    _session.evaluate(FORGET)
    return _session
