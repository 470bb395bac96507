import importlib.util
import os
import pickle
import sys

from sage_svdcomplex import as_complex, load as load_file

has_resolutions = importlib.util.find_spec("sage.homology.graded_resolution")
assert sys.argv[1:]
for folder in sys.argv[1:]:
    with open(f"{folder}/sage_exact.pickle", "rb") as file:
        exact = pickle.load(file)
    with open(f"{folder}/sage_normal_form.pickle", "rb") as file:
        normal_form = pickle.load(file)
    assert as_complex(exact) == load_file(f"{folder}/exact_complex.json")
    assert exact.betti() == normal_form.betti() == normal_form.dual().betti() == {0: 1, 1: 1, 2: 1, 3: 1}
    if os.path.exists(f"{folder}/sage_resolution.pickle") and has_resolutions:
        with open(f"{folder}/sage_resolution.pickle", "rb") as file:
            resolution = pickle.load(file)
        assert resolution.betti(3) == {5: 16}
        assert (resolution.matrix(1) * resolution.matrix(2)).is_zero()

print("all passed")
