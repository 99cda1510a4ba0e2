#!/usr/bin/env python3
"""Times the type checker on 20,000 lines beside Poly/ML, and the language server's diagnostics after edits of
2,000 lines.

usage: editor.py DML
"""
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import best_of

EDITS = 20
URI = "file:///bench/model.dml"

BLOCK = """\
signature QUEUE{n} = sig type 'a queue val empty : 'a queue val add : 'a * 'a queue -> 'a queue
  val items : 'a queue -> 'a list end
structure Queue{n} :> QUEUE{n} =
struct
  datatype 'a queue = Queue of {{front : 'a list, back : 'a list}}
  val empty = Queue {{front = [], back = []}}
  fun add (item, Queue {{front, back}}) = Queue {{front = front, back = item :: back}}
  fun items (Queue {{front, back}}) = front @ rev back
end
datatype shape{n} = Circle{n} of real | Box{n} of real * real
fun area{n} (Circle{n} radius) = Math.pi * radius * radius
  | area{n} (Box{n} (width, height)) = width * height
fun report{n} shapes =
  let
    val queue = foldl Queue{n}.add Queue{n}.empty (map (fn shape => (area{n} shape, {n})) shapes)
    val large = List.filter (fn (area, tag) => area > 1.0 andalso tag <> 0) (Queue{n}.items queue)
  in
    String.concatWith ", " (map (fn (area, tag) => Real.toString area ^ Int.toString tag) large)
  end
val text{n} = report{n} [Circle{n} 1.0, Box{n} (2.0, 3.0)];
"""
MODEL = "val best = Search.minimize (fn () => FD.list (3, 1, 9), hd)\n"


def program(lines: int) -> str:
    return "".join(BLOCK.format(n=n) for n in range(lines // BLOCK.count("\n")))


def time_checker(dml: str) -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".sml") as source:
        source.write(program(20_000))
        source.flush()
        commands = {"dml check --types": [dml, "check", "--types", source.name],
                    "dml fmt --check": [dml, "fmt", "--check", source.name]}
        if shutil.which("poly"):
            commands["Poly/ML, compiling"] = ["poly", "--script", source.name]
        for name, run in zip(commands, best_of(3, *commands.values())):
            if run.status > 1:
                sys.exit(run.output)
            print(f"20,000 lines, {name:20} {run.seconds:6.3f} s, {run.user_seconds:5.2f} s in user mode", flush=True)


class Server:
    def __init__(self, dml: str) -> None:
        self.process = subprocess.Popen([dml, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def exchange(self, message: dict) -> dict:
        body = json.dumps(message).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def processor_seconds(self) -> float:
        tasks = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def time_server(dml: str) -> None:
    server = Server(dml)
    server.exchange({"id": 1, "method": "initialize", "params": {"capabilities": {}}})
    document = {"uri": URI, "languageId": "dml", "version": 0, "text": program(2_000) + MODEL + "\n"}
    opened = server.exchange({"method": "textDocument/didOpen", "params": {"textDocument": document}})
    if opened["params"]["diagnostics"]:
        sys.exit(str(opened))
    last_line = {"start": {"line": 2_001, "character": 0}, "end": {"line": 2_001, "character": 99}}
    for name, line in [("a type error", "val wrong = text0 + 1"), ("a syntax error", "val wrong = (if text0")]:
        delays, began = [], server.processor_seconds()
        for version in range(EDITS):
            change = {"textDocument": {"uri": URI, "version": version},
                      "contentChanges": [{"range": last_line, "text": line}]}
            sent = time.perf_counter()
            answer = server.exchange({"method": "textDocument/didChange", "params": change})
            delays.append(time.perf_counter() - sent)
            if len(answer["params"]["diagnostics"]) != 1:
                sys.exit(str(answer))
        processor = (server.processor_seconds() - began) / EDITS
        print(f" 2,000 lines, {name:20} {1000 * statistics.median(delays):6.1f} ms, "
              f"{1000 * processor:5.1f} ms of processor time", flush=True)
    server.process.stdin.close()
    server.process.wait()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    time_checker(sys.argv[1])
    time_server(sys.argv[1])
