"""Completes debian/ in an unpacked source tarball: its maintainer, its changelog, and every crate's copyright."""

import email.utils
import os
import re
import shutil
import sys
import textwrap
from pathlib import Path

import tomllib

FORMAT = "https://www.debian.org/doc/packaging-manuals/copyright-format/1.0/"
# These have a paragraph of their own. Any other licence is quoted from the crate.
COMMON = {"MIT": "Expat", "Apache-2.0": "Apache-2.0", "MPL-2.0": "MPL-2.0"}


def quoted(text: str) -> str:
    lines = [part for line in text.strip().splitlines() for part in textwrap.wrap(line, 78) or ["."]]
    return "".join(f" {line}\n" for line in lines)


def crate_paragraph(folder: Path) -> str:
    package = tomllib.loads((folder / "Cargo.toml").read_text())["package"]
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and re.match("LICEN|COPYING", path.name, re.I)]
    texts = {path.name: path.read_text(errors="replace") for path in files}
    notice = re.compile(r"^\s*Copyright (?:\([cC]\) |© )?(\d{4}.*)", re.M)
    notices = {found.strip() for text in texts.values() for found in notice.findall(text)}
    holders = "\n ".join(sorted(notices) or package.get("authors") or [f"the authors of {package['name']}"])
    choices = [COMMON[name] for name in re.split(r"\s*(?:/| OR )\s*", package["license"]) if name in COMMON]
    if choices and " AND " not in package["license"]:
        terms = " or ".join(choices) + "\n"
    else:
        own = [text for name, text in texts.items() if "APACHE" not in name.upper()]
        terms = f"{package['name']}-license\n" + quoted("\n\n".join([package["license"], *own]))
    return f"Files: vendor/{folder.name}/*\nCopyright: {holders}\nLicense: {terms}"


def copyright_file() -> str:
    notice, terms = Path("LICENSE-MIT").read_text().split("\n\n", 1)
    paragraphs = [
        f"Format: {FORMAT}\nUpstream-Name: gridspline\n"
        "Comment: The libraries also hold parts of Rust's standard library, "
        "copyright The Rust\n Project Developers, under Expat or Apache-2.0.\n",
        f"Files: *\nCopyright: {notice.removeprefix('Copyright (c) ')}\nLicense: Expat or Apache-2.0\n",
        *map(crate_paragraph, sorted(Path("vendor").iterdir())),
        "License: Expat\n" + quoted("\n\n".join(" ".join(part.split()) for part in terms.split("\n\n"))),
    ]
    for name in ("Apache-2.0", "MPL-2.0"):
        paragraphs.append(f"License: {name}\n On Debian systems its text is in /usr/share/common-licenses/{name}.\n")
    return "\n".join(paragraphs)


def main(version: str, maintainer: str) -> None:
    debian = Path(shutil.copytree("packaging/debian", "debian"))
    (debian / "control").write_text((debian / "control").read_text().replace("@MAINTAINER@", maintainer))
    date = email.utils.formatdate(float(os.environ.get("SOURCE_DATE_EPOCH", Path("Cargo.toml").stat().st_mtime)), True)
    entry = f"gridspline ({version}-1) unstable; urgency=medium\n\n  * Version {version}.\n\n -- {maintainer}  {date}\n"
    (debian / "changelog").write_text(entry)
    (debian / "copyright").write_text(copyright_file())


if __name__ == "__main__":
    main(*sys.argv[1:])
