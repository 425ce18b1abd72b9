"""Prints each pattern of the corpus for another dialect, and has the real engines compare the two.

Times are CPU seconds of the whole command. The strings are drawn from the input, from the output
and from their complements, and some are changed a little. Python's patterns go to `re` and
JavaScript's to Node. PCRE2 and the `regex` crate are in the program that
`cargo build --release -p sigmastar-pattern --example engine` makes. Go needs `go` on the path.
"""

import argparse
import json
import random
import re
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

LIMIT = 1.0
LOOK_AROUND = re.compile(r"(?<!\\)\(\?<?[=!]")
# Characters on which the dialects disagree.
ODD = "\n\r\x0b\x1c\x85\xa0 _-0aKé٣ſİ\u212a\u2028\ufeff\u0301😀\U00011f50"

NODE = r"""
require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const [source, ...texts] = line.split(",").map((hex) => Buffer.from(hex, "hex").toString());
  const cut = source.indexOf("/");
  try {
    const regex = new RegExp(source.slice(cut + 1), source.slice(0, cut));
    const script = "texts.map((text) => +regex.test(text)).join('')";
    console.log(require("vm").runInNewContext(script, { regex, texts }, { timeout: 1000 }));
  } catch (error) {
    const rejected = error instanceof SyntaxError;
    console.log(rejected ? "!" + error.message.slice(-80) : "?".repeat(texts.length));
  }
});
"""
GO = """package main
import ("bufio"; "encoding/hex"; "fmt"; "os"; "regexp"; "strings")
func text(field string) string { bytes, _ := hex.DecodeString(field); return string(bytes) }
func main() {
    for lines := bufio.NewReader(os.Stdin); ; fmt.Println() {
        line, err := lines.ReadString('\\n')
        if err != nil { return }
        fields := strings.Split(strings.TrimSpace(line), ",")
        regex, err := regexp.Compile(text(fields[0]))
        if err != nil { fmt.Printf("!%.80q", err); continue }
        for _, field := range fields[1:] {
            if regex.MatchString(text(field)) { fmt.Print(1) } else { fmt.Print(0) }
        }
    }
}
"""


@dataclass(frozen=True)
class Pattern:
    text: str
    dialect: str
    flags: str
    file: str


class OutOfTime(Exception):
    pass


def out_of_time(*_: object) -> NoReturn:
    raise OutOfTime


def corpus(folder: Path, plain_dialect: str) -> list[Pattern]:
    def lines(path: Path) -> list[str]:
        return path.read_text(encoding="utf-8-sig").removesuffix("\n").split("\n")

    patterns = [
        Pattern(entry["pattern"], entry["dialect"], entry["flags"], path.name)
        for path in sorted((folder / "patterns").glob("*.jsonl"))
        for entry in map(json.loads, lines(path))
    ]
    plain = folder / "patterns.txt"
    return patterns + [Pattern(line, plain_dialect, "", plain.name) for line in lines(plain)]


class Solver:
    def __init__(self, binary: str, search: bool) -> None:
        self.binary, self.search = binary, search

    def ask(self, pattern: Pattern, *question: str) -> tuple[dict[str, str], str, float]:
        """The JSON object, or else the error, and the time."""
        options = ["--json", f"--dialect={pattern.dialect}"]
        options += [f"--flags={pattern.flags}", f"--python-version=3.{sys.version_info.minor}"]
        options += ["--search"] * self.search
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        # No argument of a command can hold a NUL.
        operands = [word.replace("\0", r"\x00") for word in question[1:]]
        command = [self.binary, "re", question[0], *options, *operands]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        answer = json.loads(run.stdout or "{}")
        errors = [line for line in run.stderr.splitlines() if not line.startswith("warning")]
        return answer, answer.get("reason") or "".join(errors[:1]), seconds

    def strings(self, pattern: Pattern) -> list[str]:
        draw = ["example", "--random", "--timeout=1"]
        inside = self.ask(pattern, *draw, "-n8", "--", pattern.text)[0]
        anything = "" if self.search else r"[\s\S]*"
        outside = self.ask(pattern, *draw, "-n3", f"--not={pattern.text}", "--", anything)[0]
        return [*inside.get("witnesses", []), *outside.get("witnesses", [])]


class Engines:
    def __init__(self, program: Path, search: bool, folder: Path) -> None:
        (folder / "engine.go").write_text(GO)
        self.commands: dict[str, list[str | Path]] = {
            "pcre": [program, "pcre"],
            "rust": [program, "rust"],
            "js": ["node", "-e", NODE],
            "go": ["go", "run", folder / "engine.go"],
        }
        self.search = search
        self.running: dict[str, subprocess.Popen[str]] = {}

    def verdicts(self, pattern: Pattern, texts: list[str]) -> str:
        """`0`, `1` or `?` for each text, or else `!` and why the engine rejects the pattern."""
        source, dialect = pattern.text, pattern.dialect
        if dialect == "python":
            return self.python(pattern, texts)
        if dialect == "js":
            unicode = "u" if re.search(r"\\[pPu]\{", source) and "u" not in pattern.flags else ""
            source = source if self.search else f"(?<![^])(?:{source})(?![^])"
            source = f"{pattern.flags}{unicode}/{source}"
        else:
            source = f"(?{pattern.flags}:{source})"
            source = source if self.search else rf"\A{source}\z"
        if dialect not in self.running:
            pipe = subprocess.PIPE
            self.running[dialect] = subprocess.Popen(
                self.commands[dialect], stdin=pipe, stdout=pipe, text=True
            )
        engine = self.running[dialect]
        assert engine.stdin and engine.stdout
        print(",".join(text.encode().hex() for text in [source, *texts]), file=engine.stdin)
        engine.stdin.flush()
        return engine.stdout.readline().strip()

    def python(self, pattern: Pattern, texts: list[str]) -> str:
        signal.setitimer(signal.ITIMER_VIRTUAL, LIMIT)
        try:
            regex = re.compile(pattern.text, sum(re.RegexFlag[f.upper()] for f in pattern.flags))
            find = regex.search if self.search else regex.fullmatch
            return "".join("1" if find(text) else "0" for text in texts)
        except re.error as error:
            return f"!{error}"
        except OutOfTime:
            return "?" * len(texts)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def changed(text: str, rng: random.Random) -> str:
    place = rng.randint(0, len(text))
    return text[:place] + rng.choice(["", *ODD, *text[:8]]) + text[place + rng.randint(0, 1) :]


def compare(pair: tuple[Pattern, Pattern], solver: Solver, engines: Engines) -> Counter[str]:
    rng = random.Random(pair[0].text)
    texts = sorted({"", *solver.strings(pair[0]), *solver.strings(pair[1])})
    texts += [changed(text, rng) for text in texts for _ in range(3)] + [f"{t}\n" for t in texts]
    before, after = (engines.verdicts(pattern, texts) for pattern in pair)
    if before.startswith("!") or after.startswith("!"):
        side, cause = ("input", before) if before.startswith("!") else ("output", after)
        print(f"the engine rejects the {side}: {pair[0].text[:100]!r}: {cause[1:]}")
        return Counter({f"{side}s rejected": 1})
    tally = Counter({"patterns": 1})
    for text, a, b in zip(texts, before, after, strict=True):
        kind = "undecided" if "?" in (a, b) else "agree" if a == b else "DISAGREE"
        tally[kind] += 1
        tally["of those match"] += kind == "agree" and a == "1"
        if kind == "DISAGREE" and tally[kind] == 1:
            print(f"WRONG on {text!r}: {pair[0]} and {pair[1]}")
    return tally


def share(name: str, quick: list[bool]) -> float:
    part = sum(quick) / len(quick) if quick else 1
    print(f"{name}: {sum(quick)} of {len(quick)} within {LIMIT:g} s ({part:.2%})")
    return part


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the sigmastar command")
    parser.add_argument("corpus", type=Path, help="the folder with patterns/ and patterns.txt")
    parser.add_argument("--engine", type=Path, help="the example `engine`; without it, no check")
    parser.add_argument("--to", default="rust", help="the dialect to print")
    parser.add_argument("--search", action="store_true", help="search, and do not match whole")
    parser.add_argument("--plain", default="python", help="the dialect of patterns.txt")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth pattern")
    parser.add_argument("--look-around", action="store_true", help="take only those that have it")
    parser.add_argument("--log", type=Path, help="write each result there, as JSON lines")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, out_of_time)

    patterns = corpus(args.corpus, args.plain)
    patterns = [p for p in patterns if LOOK_AROUND.search(p.text) or not args.look_around]
    patterns = patterns[:: args.every]
    solver = Solver(args.binary, args.search)
    quick: dict[Pattern, bool] = {}
    ratios, times, log = [], [], []
    misses: Counter[str] = Counter()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        engines = Engines(args.engine, args.search, Path(folder))
        for pattern in patterns:
            answer, error, seconds = solver.ask(
                pattern, "print", "--timeout=20", f"--to={args.to}", "--", pattern.text
            )
            text = answer.get("pattern")
            quick[pattern] = text is not None and seconds <= LIMIT
            times.append(seconds)
            log.append(vars(pattern) | {"output": text, "error": error, "seconds": seconds})
            if not quick[pattern]:
                misses[re.sub(r" at position \d+", "", error)[:90] if text is None else "slow"] += 1
            if text is not None and not LOOK_AROUND.search(pattern.text):
                ratios.append(len(text) / max(1, len(pattern.text)))
            if text is not None and args.engine:
                output = Pattern(text, args.to, answer["flags"], "")
                tally += compare((pattern, output), solver, engines)
    if args.log:
        args.log.write_text("".join(json.dumps(entry) + "\n" for entry in log))

    for cause, count in misses.most_common():
        print(f"{count:5} {cause}")
    overall = share("all", [quick[p] for p in patterns])
    looking = share("with look-around", [quick[p] for p in patterns if LOOK_AROUND.search(p.text)])
    print(f"time: median {statistics.median(times) * 1e3:.1f} ms, slowest {max(times):.2f} s")
    median = statistics.median(ratios or [1])
    print(f"without look-around, the median output is {median:.2f} times as long as its input")
    if args.engine:
        print("engines:", ", ".join(f"{count} {kind}" for kind, count in tally.items()))
    met = overall >= 0.98 and looking >= 0.9 and median <= 1.5
    return 0 if met and not tally["DISAGREE"] else 1


if __name__ == "__main__":
    sys.exit(main())
