"""Follows the tutorial and the recipes, and compares what each command prints with the page.

`python -m tests.test_tutorial` writes the real output into the pages.
"""

import re
import shlex
import tempfile
from pathlib import Path

from tests.support.commands import ROOT, verifier

TUTORIAL, RECIPES = ROOT / "docs" / "tutorial.md", ROOT / "docs" / "recipes.md"
# A block of code, and the file that the sentence before it names last, if it does.
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def patch(path, diff):
    def side(sign):
        lines = diff.splitlines(keepends=True)
        return "".join(line[1:] for line in lines if line[0] in (" ", sign))

    text = path.read_text(encoding="utf-8")
    assert text.count(side("-")) == 1, diff
    path.write_text(text.replace(side("-"), side("+")), encoding="utf-8")


def transcript_of(folder, text):
    """The commands of a console block, with what they really print."""
    transcript, status = "", None
    for command in re.findall(r"^\$ (.*)$", text, re.MULTILINE):
        program, *arguments = shlex.split(command)
        if program == "echo":
            output = f"{status}\n"
        elif program == "cat":
            output = (folder / arguments[0]).read_text(encoding="utf-8")
        else:
            done = verifier(
                folder, *arguments[: arguments.index(">") if ">" in arguments else None]
            )
            output, status = done.stdout + done.stderr, done.returncode
            if ">" in arguments:
                (folder / arguments[-1]).write_text(done.stdout, encoding="utf-8")
                output = done.stderr
        transcript += f"$ {command}\n{output}"
    return transcript


def follow(page, folder):
    """Each console block on the page, with the real one."""
    for name, language, text in BLOCK.findall(page):
        if language == "console":
            yield text, transcript_of(folder, text)
        elif language == "diff":
            patch(folder / name, text)
        else:
            (folder / name).write_text(text, encoding="utf-8")


def goes_as_it_says(path, folder):
    page = path.read_text(encoding="utf-8")
    blocks = list(follow(page, folder))
    assert len(blocks) == page.count("```console") > 0
    for shown, real in blocks:
        assert shown == real


def test_the_recipes_go_as_the_page_says(tmp_path):
    goes_as_it_says(RECIPES, tmp_path)


def test_the_tutorial_goes_as_the_page_says(tmp_path):
    goes_as_it_says(TUTORIAL, tmp_path)
    assert 'failures="0"' in (tmp_path / "fairness.xml").read_text(encoding="utf-8")


def test_the_readme_shows_real_output():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (shown,) = [text for _, language, text in BLOCK.findall(readme) if language == "console"]
    assert shown == transcript_of(ROOT, shown)


def rewrite(path):
    page = path.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        real = (f"```console\n{text}```" for _, text in follow(page, Path(scratch)))
        page = re.sub(r"```console\n.*?```", lambda _: next(real), page, flags=re.DOTALL)
    path.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    rewrite(TUTORIAL)
    rewrite(RECIPES)
