# Runs a transcript with `sage:` prompts as a doctest.
import doctest
import re
import sys

with open(sys.argv[1]) as file:
    text = re.sub(r"(?m)^sage: (.*)", lambda match: ">>> " + preparse(match.group(1)), file.read())
test = doctest.DocTestParser().get_doctest(text, dict(globals()), "session", None, int(0))
print(doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test))
