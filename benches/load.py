"""The service under load, on loopback: against the echo floor, behind long searches, and for minutes on end."""

import random
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cases
from report import duration, heading, row
from service import Client, Json, encode, running

HARD = cases.in_waves(50, 20, 50)


def _usual(client: Client) -> Json:
    return cases.grouped(client, cases.shop(15, 10, 4))


WRK_IN_TURN = """
local requests, turn = {}, 0
function init()
  for number, body in ipairs(bodies) do
    requests[number] = wrk.format("POST", nil, {["Content-Type"] = "application/json", Host = wrk.host}, body)
  end
end
function request()
  turn = turn % #requests + 1
  return requests[turn]
end
"""


def _requests_per_second(port: int, bodies: list[bytes]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "post.lua")
        listed = ", ".join(f"[==[{body.decode()}]==]" for body in bodies)
        script.write_text(f"local bodies = {{{listed}}}{WRK_IN_TURN}")
        command = ["wrk", "-t1", "-c16", "-d2s", "-s", str(script), f"http://127.0.0.1:{port}/evaluate"]
        output = subprocess.check_output(command, text=True)
    found = re.search(r"Requests/sec:\s+([\d.]+)", output)
    if not found or "Non-2xx" in output or "Socket errors" in output:
        raise SystemExit(output)
    return float(found[1])


def floor(sources: list[str]) -> None:
    """Against a server that only parses the request and echoes it. wrk posts all the cases in turn."""
    heading("Against the echo floor", "cases", "detail", "round trip", "floor", "ratio", "wrk", "floor", "ratio")
    with running() as server, running("echo") as echo:
        for source in sources or ["tight"]:
            requests = [request for _, request in cases.load(server, source)]
            for detail in ("summary", "full"):
                pairs = [[side.ask("/evaluate", r, detail=detail)[1] for side in (server, echo)] for r in requests]
                ours, least = map(statistics.geometric_mean, zip(*pairs, strict=True))
                bodies = [encode(request, detail=detail) for request in requests]
                # In turns, since a shared host's speed drifts.
                rounds = [[_requests_per_second(side.port, bodies) for side in (server, echo)] for _ in range(5)]
                rate, most = map(statistics.mean, zip(*rounds, strict=True))
                trips = [duration(ours), duration(least), f"{ours / least:.2f}"]
                row(source, detail, *trips, f"{rate:,.0f}/s", f"{most:,.0f}/s", f"{rate / most:.2f}")


def crowd() -> None:
    heading("1,000 quick requests", "long searches", "median", "p99")
    for count in (0, 40):
        with running() as server:
            quick, callers = encode(_usual(server)), [Client(server.port) for _ in range(count)]
            for caller in callers:
                caller.send("/evaluate", encode(HARD, time_limit_ms=30_000))
            time.sleep(1)
            waits = sorted(server.post("/evaluate", quick).seconds for _ in range(1000))
            row(count, duration(waits[500]), duration(waits[989]))


def soak(minutes: int) -> None:
    """Twelve callers post quick, long, large, malformed and abandoned requests. A lost answer ends the run."""
    with running() as server, ThreadPoolExecutor(12) as pool:
        quick, until = encode(_usual(server)), time.monotonic() + 60 * minutes
        large = encode(cases.in_waves(200, 50, 10), time_limit_ms=300)
        bodies = {"quick": quick, "long": encode(HARD, time_limit_ms=500, threads=2), "large": large}
        bodies |= {"malformed": quick[:-9], "abandoned": encode(HARD, time_limit_ms=60_000)}

        def call(seed: int) -> Counter[str]:
            draw, client, outcomes = random.Random(seed), Client(server.port), Counter[str]()
            while time.monotonic() < until:
                (kind,) = draw.choices(list(bodies), weights=[80, 3, 1, 12, 4])
                if kind == "abandoned":
                    leaver = Client(server.port)
                    leaver.send("/evaluate", bodies[kind])
                    time.sleep(draw.uniform(0, 0.2))
                    leaver.connection.close()
                    outcomes[kind] += 1
                else:
                    outcomes[f"{kind} {client.post('/evaluate', bodies[kind]).status}"] += 1
            return outcomes

        callers = [pool.submit(call, seed) for seed in range(12)]
        heading("Mixed load", "minute", "mean resident memory", "most")
        for minute in range(1, minutes + 1):
            samples = []
            for _ in range(60):
                time.sleep(1)
                samples.append(server.mebibytes("VmRSS"))
            row(minute, f"{statistics.mean(samples):.0f} MiB", f"{max(samples):.0f} MiB")
        total = sum((caller.result() for caller in callers), Counter[str]())
        print("\n" + "; ".join(f"{outcome}: {count:,}" for outcome, count in sorted(total.items())))
