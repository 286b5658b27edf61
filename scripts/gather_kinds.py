"""Builds samples of the kinds of data that users bring, from Debian 12's packages.

    python scripts/gather_kinds.py DIR [--set tune]

Files are named KIND-name. The held set, which is the default, shares no package with the tuning
set: measure on it, and never choose a parameter by it. Needs apt-get, with its lists up to date,
and dpkg. Nothing is installed. A sample changes only when Debian updates its package, so
DIR.md records the versions.
"""

import argparse
import gzip
import io
import lzma
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

MAX_TEXT_SIZE = 3_000_000

Members = dict[str, Path]  # By their paths in the packages.


def joined(members: Members) -> bytes:
    """The members end to end, without gzip's or xz's compression."""
    openers: dict[str, Callable[[bytes], bytes]] = {".gz": gzip.decompress, ".xz": lzma.decompress}
    return b"".join(openers.get(path.suffix, bytes)(path.read_bytes()) for path in members.values())


def unchanged(members: Members) -> bytes:
    """The members end to end, still compressed."""
    return b"".join(path.read_bytes() for path in members.values())


def first_lines(members: Members) -> bytes:
    """As many whole lines as fit the limit."""
    text = joined(members)[:MAX_TEXT_SIZE]
    return text[: text.rindex(b"\n") + 1]


def utf16(members: Members) -> bytes:
    """The text as Windows saves it: little-endian, with a byte order mark and CRLF."""
    return ("\ufeff" + joined(members).decode().replace("\n", "\r\n")).encode("utf-16-le")


def tarball(members: Members) -> bytes:
    """An archive whose bytes do not depend on who unpacked the members."""
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w", format=tarfile.GNU_FORMAT) as archive:
        for name, path in members.items():
            info, status = tarfile.TarInfo(name), path.stat()
            info.size, info.mtime = status.st_size, int(status.st_mtime)
            with path.open("rb") as file:
                archive.addfile(info, file)
    return output.getvalue()


class Sample(NamedTuple):
    """How to make one file."""

    name: str
    sources: list[str]  # Each is PACKAGE:GLOB.
    build: Callable[[Members], bytes] = joined


TUNE = [
    Sample("source-eigen.tar", ["libeigen3-dev:**/Eigen/src/Core/**/*"], tarball),
    Sample("source-django.tar", ["python3-django:**/django/db/**/*.py"], tarball),
    Sample("log-gdb.log", ["gdb:**/check.log.gz"], first_lines),
    Sample("json-ec2.json", ["python3-botocore:**/ec2/2016-11-15/service-2.json"]),
    Sample("json-languages.json", ["iso-codes:**/iso_639-3.json"]),
    Sample("csv-oui.csv", ["ieee-data:usr/share/**/oui.csv"]),
    Sample("csv-randhie.csv", ["python3-statsmodels:**/randhie/randhie.csv"]),
    Sample("csv-unicode.txt", ["unicode-data:**/UnicodeData.txt"]),
    Sample("csv-geoip.txt", ["tor-geoipdb:**/tor/geoip"], first_lines),
    Sample("sql-zabbix.sql", ["zabbix-server-mysql:**/data.sql.gz"], first_lines),
    Sample("xml-mime.xml", ["shared-mime-info:**/freedesktop.org.xml"]),
    Sample("xml-gobject.xml", ["libgirepository1.0-dev:**/GObject-2.0.gir"]),
    Sample("sqlite-srs.db", ["qgis-providers-common:**/srs-template.db"]),
    Sample("sqlite-cangjie.db", ["ibus-table-cangjie5:**/cangjie5.db"]),
    Sample("exe-bash-x86-64", ["bash:bin/bash"]),
    Sample("exe-libc-arm64", ["libc6-arm64-cross:**/libc.so.6"]),
    Sample("audio-startup-stereo16.wav", ["gnome-audio:**/startup3.wav"]),
    Sample("audio-speech-mono16.wav", ["asterisk-core-sounds-en-wav:**/demo-instruct.wav"]),
    Sample("dna-ecoli.fasta", ["bowtie-examples:**/NC_008253.fna.gz"], first_lines),
    Sample("dna-primates.genbank", ["emboss-test:**/genbank/gbpri1.seq"]),
    Sample("utf16-german.txt", ["debian-reference-de:**/debian-reference.de.txt.gz"], utf16),
    Sample("utf16-japanese.txt", ["debian-reference-ja:**/debian-reference.ja.txt.gz"], utf16),
    Sample("cyrillic-fortunes.txt", ["fortunes-ru:**/fortunes/ru/*.u8"], first_lines),
    Sample("cyrillic-manual-uk.txt", ["manpages-uk:**/man1/*.gz"], first_lines),
    Sample("chinese-fortunes.txt", ["fortunes-zh:**/fortunes/chinese"]),
    Sample("chinese-reference.txt", ["debian-reference-zh-cn:**/*.zh-cn.txt.gz"]),
    Sample(
        "mixed-shell.tar",
        [
            "bash:bin/*",
            "bash:**/doc/**/*",
            "gnome-audio:**/shutdown1.wav",
            "bash:**/locale/[a-f]*/*/*",
            "bash:usr/bin/*",
            "bash:**/man1/*",
        ],
        tarball,
    ),
    Sample(
        "mixed-game.tar",
        ["lbreakout2-data:**/games/**/*", "libc6-arm64-cross:**/libm.so.6"],
        tarball,
    ),
]

HELD = [
    Sample("source-go.tar", ["golang-golang-x-tools-dev:**/x/tools/go/**/*.go"], tarball),
    Sample("source-perl.tar", ["perl-modules-5.36:**/5.36.0/[A-H]*/**/*.pm"], tarball),
    Sample("log-apache.log", ["logstalgia:**/example.log"]),
    Sample("log-libgomp.log", ["gcc-12-test-results:**/libgomp.log.xz"], first_lines),
    Sample("json-caniuse.json", ["node-caniuse-db:**/caniuse-db/data.json"]),
    Sample("json-css.json", ["node-mdn-data:**/css/*.json"]),
    Sample("csv-names.csv", ["mecab-ipadic:**/Noun.name.csv"]),
    Sample("csv-vega.csv", ["python3-vega-datasets:**/_data/*.csv"]),
    Sample("json-stars.json", ["kstars-data:**/catalog.min.json"]),
    Sample(
        "sql-postgis.sql", ["postgresql-15-postgis-3-scripts:**/spatial_ref_sys.sql"], first_lines
    ),
    Sample("xml-vulkan.xml", ["libvulkan-dev:**/vk.xml"]),
    Sample("xml-german.xml", ["unicode-cldr-core:**/common/main/de.xml"]),
    Sample("fastq-short.fastq", ["any2fasta-examples:**/test.fq.gz"]),
    Sample("sqlite-erbi.db", ["ibus-table-erbi:**/erbi.db"]),
    Sample("sqlite-cities.db", ["kstars-data:**/citydb.sqlite"]),
    Sample("exe-git-x86-64", ["git:usr/bin/git"]),
    Sample("exe-libstdc++-arm64", ["libstdc++6-arm64-cross:**/libstdc++.so.6.0.30"]),
    Sample("audio-login-stereo16.wav", ["deepin-sound-theme:**/desktop-login.wav"]),
    Sample("audio-shutdown-stereo24.wav", ["deepin-sound-theme:**/system-shutdown.wav"]),
    Sample("audio-cymbal-mono16.wav", ["hydrogen-data:**/24Ride-5.wav"]),
    Sample("dna-streptococcus.fasta", ["abacas-examples:**/SS_SC84.dna.gz"]),
    Sample("dna-leptospira.genbank", ["any2fasta-examples:**/test.gbk.gz"], first_lines),
    Sample("utf16-jargon.txt", ["jargon-text:**/jargon.txt.gz"], utf16),
    Sample("utf16-russian.txt", ["maint-guide-ru:**/*.txt.gz"], utf16),
    Sample("cyrillic-manual-ru.txt", ["manpages-ru:**/man[1-8]/*.gz"], first_lines),
    Sample("cyrillic-debmake.txt", ["debmake-doc:**/*.ru.txt.gz"]),
    Sample("chinese-manual-cn.txt", ["manpages-zh:**/zh_CN/man1/*.gz"], first_lines),
    Sample("chinese-debmake.txt", ["debmake-doc:**/*.zh-*.txt.gz"]),
    Sample("floats-speech-model.f32", ["pocketsphinx-en-us:**/en-us/en-us/means"]),
    Sample("gzip-jargon.txt.gz", ["jargon-text:**/jargon.txt.gz"], unchanged),
    Sample("zip-jgit.jar", ["libjgit-java:usr/share/java/org.eclipse.jgit.jar"]),
    Sample("zip-debmake.epub", ["debmake-doc:**/*.en.epub"]),
    Sample("office-slides.tar", ["libreoffice-common:**/presnt/*.otp"], tarball),
    Sample("pdf-asymptote.pdf", ["asymptote-doc:**/asymptote.pdf*"]),
    Sample("png-screenshots.tar", ["gnucash-docs:**/C/gnucash-guide/figures/[a-c]*.png"], tarball),
    Sample("jpeg-photographs.tar", ["tuxpaint-data:**/templates/*.jpg"], tarball),
    Sample("mixed-viewer.tar", ["logstalgia:**/*", "deepin-sound-theme:**/*logout.wav"], tarball),
    Sample(
        "mixed-drums.tar",
        [
            "hydrogen-data:**/img/gray/*",
            "git:usr/lib/git-core/git-daemon",
            "hydrogen-data:**/GMRockKit/Hat[CO]*",
            "git:usr/share/doc/git/contrib/**/*",
            "git:usr/share/doc/git/*.Debian.gz",
        ],
        tarball,
    ),
]


def unpack(package: str, cache: Path) -> str:
    """Make sure that the package's files are in cache/PACKAGE, and return its archive's name."""
    pattern = f"{package}_*.deb"
    if not any(cache.glob(pattern)):
        subprocess.run(["apt-get", "download", "-qq", package], cwd=cache, check=True)
    archive = max(cache.glob(pattern))
    if not (cache / package).exists():
        subprocess.run(["dpkg", "-x", archive, cache / package], check=True)
    return archive.name


def find(root: Path, pattern: str) -> Members:
    """The files that match, in order. A link counts only if it stays within the package."""
    paths = sorted({path.resolve() for path in root.glob(pattern) if path.is_file()})
    members = {str(path.relative_to(root)): path for path in paths if path.is_relative_to(root)}
    if not members:
        raise SystemExit(f"{root.name} has no {pattern}: is this Debian 12?")
    return members


def gather(samples: list[Sample], folder: Path, cache: Path) -> None:
    """Write the samples into the folder, and a table of their sources beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    cache.mkdir(parents=True, exist_ok=True)
    rows = ["| file | package | path in it | made by |", "|---|---|---|---|"]
    for name, sources, build in samples:
        members: Members = {}
        for source in sources:
            package, pattern = source.split(":")
            archive = unpack(package, cache)
            found = find(cache / package, pattern)
            members |= found
            place = next(iter(found)) if len(found) == 1 else pattern
            rows.append(f"| {name} | {archive} | `{place}` | {build.__name__} |")
        print(f"{(folder / name).write_bytes(build(members)):>10,} {name}")
    Path(f"{folder}.md").write_text("\n".join(rows) + "\n", encoding="utf-8")


def main() -> None:
    """Build the set that the command line names."""
    sets = {"held": HELD, "tune": TUNE}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--set", choices=sets, default="held")
    parser.add_argument("--cache", type=Path, help="keep the packages here between runs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        gather(sets[arguments.set], arguments.folder.resolve(), cache.resolve())


if __name__ == "__main__":
    main()
