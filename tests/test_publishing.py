"""``make bench`` goes on after a stop."""

import subprocess
import sys
from pathlib import Path

PUBLISH = Path(__file__).parents[1] / "benchmarks" / "publish.py"
PART = '''"""A part."""
import pathlib, sys
with open("log", "a") as log:
    log.write("{0}")
print("figure {0}")
sys.exit(pathlib.Path("stop {0}").exists())
'''


def test_a_stopped_run_keeps_its_parts_while_the_product_is_the_same(tmp_path):
    here = tmp_path / "benchmarks"
    here.mkdir()
    (tmp_path / "m2bridge").mkdir()
    script = PUBLISH.read_text().replace("\nOPENING =", '\nCOMMANDS = ["a.py", "b.py"]\nOPENING =')
    (here / "publish.py").write_text(script)
    (here / "measuring.py").write_text("import pathlib; RESULTS = pathlib.Path('results')")
    (here / "figures.md").touch()
    for name in "ab":
        (here / f"{name}.py").write_text(PART.format(name))

    def parts_run():
        (here / "log").write_text("")
        subprocess.run([sys.executable, "publish.py"], cwd=here, capture_output=True)
        return (here / "log").read_text()

    (here / "stop b").touch()
    assert [parts_run(), parts_run()] == ["ab", "b"]
    (tmp_path / "m2bridge" / "changed.py").write_text("pass")
    assert parts_run() == "ab"
    (here / "stop b").unlink()
    assert parts_run() == "b"
    assert all(f"figure {name}" in (here / "figures.md").read_text() for name in "ab")
    assert parts_run() == "ab"
