#!/usr/bin/env python3
"""Records the ABI that later releases must keep, or compares the headers with that record.

The functions' bodies do not matter here, so abidw reads a library of empty ones, made from the
headers. That the real library exports the same names is tests/consumers' business.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

ROOT = Path(__file__).resolve().parents[2]
FROZEN = ROOT / "tests/release/frozen"
# Release 0.1's files lie in FROZEN itself, and each later release has a folder there.
RECORDS = sorted(FROZEN.rglob("libdeform.abi"))
NOTICE = ("/* Frozen copy of examples/{}: a user's program that must keep building and running.\n"
          " * Never edit it. `tests/release/abi.py record` wrote it. */\n")


def empty_library(include: Path) -> str:
    """Source that defines every function, and has the constants as enumerators."""
    headers = sorted(include.glob("deform/*.h"))
    text = "".join(header.read_text() for header in headers)
    constants = re.findall(r"^#define DEFORM_(?!VERSION)(\w+) [(\d]", text, re.M)
    return "\n".join([
        *(f"#include <deform/{header.name}>" for header in headers),
        *(f"{head} {{}}" for head in re.findall(r"^DEFORM_API([^;]*);", text, re.M)),
        f"enum limits {{ {', '.join(f'{name} = DEFORM_{name}' for name in constants)} }};",
        "void constants(enum limits all) {}"])


def describe(include: Path, folder: Path) -> str:
    """The headers' ABI as abidw's XML, with nothing of this machine in it."""
    (folder / "api.c").write_text(empty_library(include))
    subprocess.run(["gcc", "-std=c11", "-w", "-g", "-shared", "-fPIC", f"-I{include}", "api.c",
                    "-o", "api.so"], cwd=folder, check=True)
    options = ["--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--no-architecture",
               "--no-elf-needed", "--no-parameter-names", "--no-write-default-sizes"]
    return subprocess.check_output(["abidw", *options, "api.so"], cwd=folder, text=True)


def field_name(member: Element) -> str:
    return member[0].attrib["name"]


def undo_struct_growth(old: Element, new: Element) -> None:
    members = old.findall("data-member")
    if not members or field_name(members[0]) != "size":
        return
    size = int(old.attrib["size-in-bits"])
    reserved = [item.get("layout-offset-in-bits") for item in members
                if field_name(item) == "reserved"]
    for member in new.findall("data-member"):
        if int(member.attrib["layout-offset-in-bits"]) >= size:
            new.remove(member)
        elif member.get("layout-offset-in-bits") in reserved:
            member[0].set("name", "reserved")
    new.set("size-in-bits", str(min(size, int(new.get("size-in-bits", 0)))))


def undo_enum_growth(old: Element, new: Element) -> None:
    values = {item.attrib["name"]: item.attrib["value"] for item in old.iter("enumerator")}
    for item in new.findall("enumerator"):
        name = item.attrib["name"]
        if name not in values:
            new.remove(item)
        elif name.startswith("MAX_") and int(item.attrib["value"]) > int(values[name]):
            item.set("value", values[name])


def without_growth(recorded: str, present: str) -> str:
    """abidiff's own way to allow a field at the end also hides other changes to that struct."""
    old, new = ElementTree.fromstring(recorded), ElementTree.fromstring(present)
    for tag, undo in ("class-decl", undo_struct_growth), ("enum-decl", undo_enum_growth):
        known = {item.get("name"): item for item in old.iter(tag)}
        for item in new.iter(tag):
            if item.get("name") in known:
                undo(known[item.get("name")], item)
    return ElementTree.tostring(new, encoding="unicode").replace('"', "'")


def breaks(include: Path, record: Path = FROZEN / "libdeform.abi") -> str:
    """abidiff's report on what the headers have broken, or "" if they have only grown."""
    with tempfile.TemporaryDirectory() as name:
        present = Path(name, "present.abi")
        present.write_text(without_growth(record.read_text(), describe(include, Path(name))))
        # A renamed field is "harmless" to a binary, but not to source.
        result = subprocess.run(["abidiff", "--harmless", "--no-added-syms", record, present],
                                capture_output=True, text=True)
    return f"abidiff gave {result.returncode}:\n{result.stdout}{result.stderr}" * bool(
        result.returncode)


def release_folder() -> Path:
    core = (ROOT / "include/deform/core.h").read_text()
    return FROZEN / ".".join(re.findall(r"define DEFORM_VERSION_(?:MAJOR|MINOR) (\d+)", core))


def record() -> None:
    """Freezes the examples that are new or changed, with what those in build/bin print."""
    folder = release_folder()
    folder.mkdir(exist_ok=True)
    known = {path.read_text() for path in FROZEN.rglob("*.c.frozen")}
    with tempfile.TemporaryDirectory() as name:
        (folder / "libdeform.abi").write_text(describe(ROOT / "include", Path(name)))
        for program in ROOT.glob("examples/*.c"):
            text = NOTICE.format(program.name) + program.read_text()
            if text not in known:
                printed = subprocess.check_output(ROOT / f"build/bin/example-{program.stem}",
                                                  cwd=name, text=True)
                (folder / f"{program.stem}.printed").write_text(printed)
                (folder / f"{program.name}.frozen").write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "record"])
    action = parser.parse_args().action
    report = "".join(breaks(ROOT / "include", path) for path in RECORDS)
    if report:
        sys.exit(f"{report}\nThe headers no longer keep a released ABI.")
    if action == "record":
        record()


if __name__ == "__main__":
    main()
