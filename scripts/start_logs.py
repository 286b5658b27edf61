"""Writes logs in the well-known formats for start_sources.py, as few real ones may be reused.

A format is a template whose {fields} are filled in afresh for each line. Messages, paths and names
come from the source code that was gathered. As in a real log, each file keeps to a few of them.
"""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count
from typing import TypeVar

from packages import Document

T = TypeVar("T")

SYSLOG = "{t:%b} {day} {t:%H:%M:%S} {host} "
ISO = "{t:%Y-%m-%dT%H:%M:%S}"
DATE = "{t:%Y-%m-%d %H:%M:%S}"
ACCESS = '{ip} - {dash} [{t:%d/%b/%Y:%H:%M:%S} {zone}] "{verb} {url} HTTP/{http}" {status} {size}'
DAEMONS = [
    "{program}[{pid}]: {message}",
    "{program}: {message}",
    "systemd[1]: {unit_event} {program}.service - {Word} {word} service.",
    "systemd[1]: {program}.service: Deactivated successfully.",
    "systemd[1]: Started Session {small} of User {user}.",
    "sshd[{pid}]: Accepted publickey for {user} from {ip} port {port} ssh2",
    "sshd[{pid}]: Failed password for invalid user {word} from {ip} port {port} ssh2",
    "sshd[{pid}]: Connection closed by {ip} port {port} [preauth]",
    "sshd[{pid}]: Received disconnect from {ip} port {port}:11: disconnected by user",
    "sshd[{pid}]: pam_unix(sshd:session): session opened for user {user} by (uid=0)",
    "sshd[{pid}]: pam_unix(sshd:auth): authentication failure; logname= uid=0 euid=0 tty=ssh "
    "ruser= rhost={ip}",
    "CRON[{pid}]: pam_unix(cron:session): session closed for user {user}",
    "CRON[{pid}]: ({user}) CMD (/usr/bin/{program} > /dev/null 2>&1)",
    "sudo: {user} : TTY=pts/{digit} ; PWD=/home/{user} ; USER=root ; COMMAND=/usr/bin/{program}",
    "kernel: [{uptime}] {word}: {message}",
    "postfix/smtpd[{pid}]: connect from {domain}[{ip}]",
    "postfix/smtp[{pid}]: {HEX}: to=<{user}@{domain}>, relay={domain}[{ip}]:25, delay={seconds}, "
    "dsn=2.0.0, status=sent (250 2.0.0 OK)",
]
JAVA_FRAME = "\n\tat {logger}.{function}({Class}.java:{line})"
PYTHON_FRAME = '\n  File "/{path}", line {line}, in {function}\n    {code}'

# A line is one of its format's templates, and the early ones are the more frequent.
FORMATS: dict[str, list[str]] = {
    "syslog": [SYSLOG + each for each in DAEMONS],
    "journal": [ISO + ".{t:%f}+00:00 {host} " + each for each in DAEMONS],
    "dmesg": ["[{uptime}] {word}: {message}", "[{uptime}] {word} 0000:00:0{digit}.0: {message}"],
    "access": [ACCESS + ' "{referrer}" "{agent}"'],
    "access-common": [ACCESS],
    "apache-error": [
        "[{t:%a %b %d %H:%M:%S.%f %Y}] [{word}:{level}] [pid {pid}] [client {ip}:{port}] {message}",
        "[{t:%a %b %d %H:%M:%S %Y}] [{level}] {message}",
    ],
    "nginx-error": [
        "{t:%Y/%m/%d %H:%M:%S} [{level}] {pid}#{pid}: *{size} {message}, client: {ip}, "
        'server: {domain}, request: "{verb} {url} HTTP/1.1", host: "{domain}"'
    ],
    "log4j": [DATE + ",{ms} {LEVEL:5} [{thread}] {logger}: {message}"],
    "log4j-short": ["[" + DATE + ",{ms}] {LEVEL} {message} ({logger})"],
    "logback": ["{t:%H:%M:%S}.{ms} [{thread}] {LEVEL:5} {logger} - {message}"],
    "spring": [DATE + ".{ms} {LEVEL:>5} {pid} --- [{thread:>15}] {logger:40} : {message}"],
    "java-trace": [
        DATE + " {LEVEL} {Class}:{line} - {message}",
        "Caused by: java.{exception}Exception: {message}" + JAVA_FRAME * 5 + "\n\t... {small} more",
        'Exception in thread "{thread}" java.{exception}Exception: {message}'
        + JAVA_FRAME * 4
        + "\n\tat java.base/java.lang.Thread.run(Thread.java:{line})",
    ],
    "python": [DATE + ",{ms} - {word}.{word} - {LEVEL} - {message}"],
    "python-trace": [
        "{LEVEL}:{word}.{function}:{message}",
        "Traceback (most recent call last):" + PYTHON_FRAME * 3 + "\n{error}Error: {message}",
    ],
    "go": ["{t:%Y/%m/%d %H:%M:%S} {message}", "{t:%Y/%m/%d %H:%M:%S} [{LEVEL}] {word}: {message}"],
    "glog": ["{LEVEL:.1}{t:%m%d %H:%M:%S.%f} {pid:>7} {file}:{line}] {message}"],
    "logfmt": [
        'time="' + ISO + '.{t:%f}Z" level={level} msg="{message}" {word}={word} id={hash}',
        "ts="
        + ISO
        + '.{ms}Z caller={file}:{line} level={level} msg="{message}" duration={small}ms',
    ],
    "plain": [ISO + ".{ms}Z {LEVEL} [{word}] {message}"],
    "bracketed": ["[" + DATE + "] [{LEVEL}] {message}"],
    "windows": [DATE + ", {Level:8} {Class} {message}\r"],
    "json-lines": [
        '{{"timestamp":"' + ISO + '.{ms}Z","level":"{LEVEL}","logger":"{logger}",'
        '"thread":"{thread}","message":"{message}","request_id":"{uuid}"}}'
    ],
    "json-lines-short": [
        '{{"level":"{level}","ts":{epoch}.{t:%f},"caller":"{word}/{file}:{line}","msg":"{message}",'
        '"{word}":{size}}}'
    ],
    "json-lines-access": [
        '{{"time": "' + ISO + 'Z", "remote_addr": "{ip}", "method": "{verb}", "path": "{url}", '
        '"status": {status}, "bytes": {size}, "duration": {seconds}, "user_agent": "{agent}"}}'
    ],
    "postgresql": [
        DATE + ".{ms} UTC [{pid}] LOG:  {message}",
        DATE + ".{ms} UTC [{pid}] {user}@{word} ERROR:  {message}",
        DATE + ".{ms} UTC [{pid}] LOG:  duration: {seconds} ms  statement: "
        "SELECT * FROM {word} WHERE {word}_id = {size}",
    ],
    "dpkg": [
        DATE + " status {dpkg_state} {package}:amd64 {version}",
        DATE + " {dpkg_action} {package}:amd64 {version} <none>",
    ],
    "install": [
        "Selecting previously unselected package {package}.\n"
        "Preparing to unpack .../{package}_{version}_amd64.deb ...\n"
        "Unpacking {package} ({version}) ...",
        "Setting up {package} ({version}) ...",
        "Collecting {word}\n  Downloading {word}-{version}-py3-none-any.whl ({small} kB)",
        "Requirement already satisfied: {word} in /usr/local/lib/python3.{small}/site-packages",
    ],
    "build": [
        "gcc -DHAVE_CONFIG_H -I. -I../include -g -O2 -Wall -fPIC -c {word}.c -o {word}.o",
        "checking for {function}... {yes}",
        "[{small:>3}%] Building CXX object src/CMakeFiles/{program}.dir/{word}.cpp.o",
        "make[{digit}]: {enter} directory '/home/{user}/build/{word}'",
        "{file}:{line}:{small}: warning: {message}\n{line:>5} | {code}\n      | ^~~~~~",
        "   Compiling {word} v{version}",
    ],
    "tests": [
        "tests/test_{word}.py::test_{function} PASSED [{small:>3}%]",
        "test_{function} ({word}.tests.{Class}Test) ... ok",
        "=== RUN   Test{Class}\n--- PASS: Test{Class} ({seconds}s)",
        "[INFO] Running {logger}Test\n"
        "[INFO] Tests run: {small}, Failures: 0, Errors: 0, Skipped: 0, Time elapsed: {seconds} s",
    ],
}

# Fields that are one of a few words, of which the early ones are the more frequent.
CHOICES = {
    "level": "info info debug warn error warning trace notice",
    "verb": "GET GET GET POST PUT HEAD DELETE OPTIONS",
    "status": "200 200 200 304 404 302 301 500 403 401 204 400 502",
    "http": "1.1 1.1 1.1 1.0 2.0",
    "dash": "- - - - - - admin",
    "yes": "yes no",
    "enter": "Entering Leaving",
    "unit_event": "Started Starting Finished Stopped Stopping",
    "dpkg_state": "unpacked half-configured installed half-installed triggers-pending",
    "dpkg_action": "configure install upgrade trigproc remove",
    "error": "Value Type Key Attribute Runtime OS FileNotFound Import Connection Assertion",
    "exception": "lang.NullPointer io.IO lang.IllegalState lang.Runtime lang.IllegalArgument "
    "net.Connect util.concurrent.Execution sql.SQL",
}
AGENTS = [
    "Mozilla/5.0 ({system}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/{n}.0.0.0 Safari/537.36",
    "Mozilla/5.0 ({system}; rv:{n}.0) Gecko/20100101 Firefox/{n}.0",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_{digit} like Mac OS X) AppleWebKit/605.1.15 "
    "(KHTML, like Gecko) Version/17.{digit} Mobile/15E148 Safari/604.1",
    "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
    "Mozilla/4.0 (compatible; MSIE {digit}.0; Windows NT 6.1)",
    "curl/7.{n}.0",
    "python-requests/2.{digit}.0",
]
SYSTEMS = ["Windows NT 10.0; Win64; x64", "Macintosh; Intel Mac OS X 10_15_7", "X11; Linux x86_64"]
MESSAGE = re.compile(
    r"(?i:log|err|warn|info|debug|print|fatal|exception|panic)\w*!?\(\s*f?[\"']"
    r"([A-Za-z][\w%{}:,.()=/-]*(?: [\w%{}:,.()=/-]+){2,14})"
)
PLACEHOLDER = re.compile(r"%[-#+.\d]*l*[a-z]|\{[^{}]*\}")


class Vocabulary:
    """What the logs talk about."""

    def __init__(self, code: Sequence[Document]) -> None:
        text = "\n".join(each.text.decode("ascii", "ignore") for each in code)

        def find(pattern: str | re.Pattern[str]) -> list[str]:
            return sorted(set(re.findall(pattern, text)))

        self.paths = [each.name for each in code]
        self.messages = find(MESSAGE)
        self.words = find(r"[ .]([a-z]{4,10})\(")
        self.classes = find(r"\b(?:class|struct|type) ((?:[A-Z][a-z]+){1,3})\b")
        self.functions = find(r"\b(?:def|fn|func|void) ([a-z]\w{3,20})\(")
        self.statements = find(r"(?m)^ +(return self\.\w+\(.{0,40}\)|\w+ = \w+\.\w+\(.{0,40}\))$")


class Log:
    """One file's clock and cast, from which it fills in its templates."""

    def __init__(self, seed: int, vocabulary: Vocabulary) -> None:
        # Of Random's methods, only random() is promised to be the same in every Python.
        self.random = random.Random(seed).random
        self.time = datetime(2012, 1, 1) + timedelta(days=self.random() * 18 * 365)
        self.pace = 10.0 ** (self.below(5) - 2)
        self.uptime = self.random() * self.pace * 1000
        self.casts: dict[str, list[str]] = {}
        self.fields = self.define_fields(vocabulary)

    def below(self, limit: int) -> int:
        """A whole number."""
        return int(self.random() * limit)

    def pick(self, options: Sequence[T]) -> T:
        """One of the options."""
        return options[self.below(len(options))]

    def favour(self, options: Sequence[T]) -> T:
        """One of the options, and more often an early one."""
        return options[int(self.random() * self.random() * len(options))]

    def hex(self, digits: int) -> str:
        """Some hexadecimal digits."""
        return "".join(self.pick("0123456789abcdef") for _ in range(digits))

    def any_of(self, templates: str) -> Callable[[], str]:
        """A field that is one of the templates, which bars separate."""
        return lambda: self.pick(templates.split("|")).format_map(self)

    def cast(self, name: str, size: int, make: Callable[[], object]) -> Callable[[], str]:
        """A field that keeps to a few values."""

        def field() -> str:
            if name not in self.casts:
                self.casts[name] = [str(make()) for _ in range(size)]
            return self.favour(self.casts[name])

        return field

    def define_fields(self, words: Vocabulary) -> dict[str, Callable[[], object]]:
        """How to make each field that is not in CHOICES."""
        pick, below, any_of = self.pick, self.below, self.any_of
        recurring: dict[str, tuple[int, Callable[[], object]]] = {
            "word": (24, lambda: pick(words.words)),
            "Class": (12, lambda: pick(words.classes)),
            "function": (30, lambda: pick(words.functions)),
            "path": (12, lambda: pick(words.paths)),
            "wording": (24, lambda: pick(words.messages)),
            "host": (1, any_of("{word}|{word}-{digit}|localhost|server|ubuntu|web0{digit}")),
            "user": (4, any_of("root|admin|{word}|user|www-data")),
            "program": (6, any_of("{word}|{word}d|{word}-{word}")),
            "domain": (4, any_of("{word}.com|www.{word}.org|api.{word}.io|www.example.com")),
            "package": (9, any_of("lib{word}{digit}|python3-{word}|{word}|lib{word}-dev")),
            "version": (9, any_of("{digit}.{small}.{digit}|{digit}.{digit}.{digit}-{digit}")),
            "root": (2, any_of("org.apache.{word}|com.{word}|org.{word}|org.springframework")),
            "logger": (12, any_of("{root}.{word}.{Class}")),
            "thread": (5, any_of("main|pool-{digit}-thread-{digit}|http-nio-8080-exec-{digit}")),
            "pid": (4, lambda: below(32768)),
            "ip": (9, any_of("192.168.{digit}.{byte}|10.0.{byte}.{byte}|127.0.0.1|{address}")),
            "zone": (1, any_of("+0000|+0000|+0100|+0200|-0500|-0700|+0800")),
            "url": (
                20,
                any_of(
                    "/|/{word}/|/{word}/{word}.html|/api/v1/{word}/{size}|/static/js/{word}.js"
                    "|/css/{word}.css|/images/{word}.png|/index.php?{word}={small}|/favicon.ico"
                    "|/robots.txt|/{word}/{word}.jpg"
                ),
            ),
            "referrer": (4, any_of("-|-|https://{domain}{url}|http://{domain}/")),
            "agent": (5, any_of("|".join(AGENTS))),
        }
        value = any_of("{word}|{size}|{small}|/{word}/{file}|{ip}:{port}|{Class}|'{word}'")
        return {name: self.cast(name, *each) for name, each in recurring.items()} | {
            "t": lambda: self.time,
            "day": lambda: f"{self.time.day:2}",
            "ms": lambda: f"{self.time.microsecond // 1000:03}",
            "epoch": lambda: (self.time - datetime(1970, 1, 1)) // timedelta(seconds=1),
            "uptime": lambda: f"{self.uptime:12.6f}",
            "message": lambda: PLACEHOLDER.sub(lambda _: value(), str(self["wording"])),
            "LEVEL": lambda: str(self["level"]).upper(),
            "Level": lambda: str(self["level"]).title(),
            "Word": lambda: str(self["word"]).title(),
            "file": lambda: str(self["path"]).rpartition("/")[2],
            "code": lambda: pick(words.statements),
            "system": lambda: pick(SYSTEMS),
            "address": any_of("{byte}.{byte}.{byte}.{byte}"),
            "digit": lambda: below(10),
            "small": lambda: below(1 + below(100)),
            "n": lambda: 40 + below(100),
            "byte": lambda: below(256),
            "line": lambda: 1 + below(1 + below(1500)),
            "size": lambda: below(10 ** (2 + below(4))),
            "port": lambda: 32768 + below(28232),
            "seconds": lambda: f"{self.random() * self.random():.3f}",
            "hash": lambda: self.hex(12),
            "HEX": lambda: self.hex(10).upper(),
            "uuid": lambda: "-".join(map(self.hex, (8, 4, 4, 4, 12))),
        }

    def __getitem__(self, name: str) -> object:
        return self.favour(CHOICES[name].split()) if name in CHOICES else self.fields[name]()

    def write(self, templates: Sequence[str]) -> bytes:
        """Between 1 and 6 KB of lines."""
        text, size = "", 1000 + self.below(5000)
        while len(text) < size:
            pause = self.random() * self.random() * self.pace
            self.time += timedelta(seconds=pause)
            self.uptime += pause
            text += self.favour(templates).format_map(self) + "\n"
        return text.encode()


def documents(code: Sequence[Document], size: int) -> Iterator[Document]:
    """Logs in each format in turn, until they come to the size."""
    vocabulary, names = Vocabulary(code), list(FORMATS)
    for seed in count():
        name = names[seed % len(names)]
        text = Log(seed, vocabulary).write(FORMATS[name])
        yield Document(f"written-{name}", "logs", f"{seed}.log", text)
        if (size := size - len(text)) <= 0:
            return
