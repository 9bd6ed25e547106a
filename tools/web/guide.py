"""Writes the guide and the reference pages into build/web/guide, with MkDocs.

The pages are written for GitHub, so their links are rewritten here. Whatever they link to goes
along, and a source file becomes a page of its own.
"""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from launcher import cli, project
from launcher.children import run_tool
from launcher.errors import LauncherError

SITE, WORK = project.BUILD / "web" / "guide", project.BUILD / "playground" / "guide"
README, DOCS = project.ROOT / "README.md", project.ROOT / "docs"
GUIDE = DOCS / "guide"
FRONT = GUIDE / "README.md"
PICTURES = (".png", ".svg")

LINK = re.compile(r'\[(?P<text>[^\[\]]*)\]\((?P<path>[^)#:\s]+)(?P<anchor>#[^)\s]*)?'
                  r'(?:\s+"(?P<title>[^"]*)")?\)')
CODE_OR_LINK = re.compile(rf"^```.*?^```|{LINK.pattern}", re.M | re.S)


def place_of(source: Path) -> Path:
    """The guide is at the top, and all else lies as it does in the repository."""
    if source in (FRONT, README):
        return Path("index.md" if source == FRONT else "about.md")
    place = source.relative_to(GUIDE if source.parent == GUIDE else project.ROOT)
    return place if source.suffix in (".md", *PICTURES) else Path(f"{place}.md")


def listing(source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"# `{source.relative_to(project.ROOT)}`\n\n{fence}\n{text.rstrip()}\n{fence}\n"


def rewritten(link: re.Match[str], page: Path, staged: set[Path]) -> str:
    if not link["path"]:
        return link[0]
    target, folder = (page.parent / link["path"]).resolve(), place_of(page).parent
    if target == DOCS / "playground.md" and link["title"]:  # see "Links" on that page
        playground = os.path.relpath(SITE.parent / "index.html", SITE / folder)
        return f'<a href="{playground}#{link["title"].replace("&", "&amp;")}">{link["text"]}</a>'
    if target.is_dir():
        return link["text"]
    if not target.exists():
        raise LauncherError(f"{page} links to {link['path']}, which is not there")
    stage(target, staged)
    return f"[{link['text']}]({os.path.relpath(place_of(target), folder)}{link['anchor'] or ''})"


def stage(source: Path, staged: set[Path]) -> None:
    """Copies a file to where MkDocs reads, and whatever it links to."""
    if source in staged:
        return
    staged.add(source)
    copy = WORK / "pages" / place_of(source)
    copy.parent.mkdir(parents=True, exist_ok=True)
    if source.suffix in PICTURES:
        shutil.copyfile(source, copy)
    elif source.suffix == ".md":
        copy.write_text(CODE_OR_LINK.sub(lambda link: rewritten(link, source, staged),
                                         source.read_text(encoding="utf-8")), encoding="utf-8")
    else:
        copy.write_text(listing(source), encoding="utf-8")


def contents() -> list[object]:
    """The chapters, and then the other pages in the README's table of the manual."""
    chapters = [str(place_of(page)) for page in sorted(GUIDE.glob("[0-9]*.md"))]
    table = README.read_text(encoding="utf-8").partition("\n## Manual\n")[2]
    reference = [{link["text"]: link["path"]} for link in LINK.finditer(table)
                 if (project.ROOT / link["path"]).parent == DOCS]
    return [{"Guide": [{"Introduction": "index.md"}, *chapters, "glossary.md"]},
            {"Reference": [{"About Faultline": "about.md"}, *reference]}]


def main(_argv: list[str]) -> int:
    shutil.rmtree(WORK, ignore_errors=True)
    staged: set[Path] = set()
    for page in (README, *DOCS.rglob("*.md")):
        stage(page, staged)
    settings = {"site_name": "Faultline", "docs_dir": "pages", "site_dir": str(SITE),
                "use_directory_urls": False, "plugins": [], "nav": contents(),
                "theme": {"name": None, "custom_dir": str(Path(__file__).parent / "theme")}}
    (WORK / "mkdocs.yml").write_text(json.dumps(settings))  # JSON is YAML
    run_tool([sys.executable, "-m", "mkdocs", "build", "--strict", "-f", str(WORK / "mkdocs.yml")],
             "MkDocs failed")
    return 0


sys.exit(cli.main(sys.argv[1:], main))
