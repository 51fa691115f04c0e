import contextlib
import doctest
from pathlib import Path

from samples import Case


class Manual(Case):
    def test_the_examples_give_what_they_show(self):
        page = Path(__file__).resolve().parents[2] / "docs" / "python.md"
        # A fence would be taken for expected output.
        text = page.read_text(encoding="utf-8").replace("```", "")
        examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
        with contextlib.chdir(self.folder):
            result = doctest.DocTestRunner(verbose=False).run(examples)
        self.assertEqual(result.failed, 0)
        self.assertGreater(result.attempted, 10)
