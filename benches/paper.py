"""The paper's table, N1 to N8, for its three orders and for auto."""

import statistics

import cases
from report import heading, row
from service import running

METHODS = ("pred_order", "neighbor_direct", "neighbor_indirect", "auto")


def table(sources: list[str], seconds: float) -> None:
    """Groups, operations a group, root bound and best case; then time and nodes to the best schedule, and in all."""
    for source in sources or ["tight"]:
        with running() as server:
            loaded = cases.load(server, source)
            heading(f"{source}: N5 / N6 / N7 / N8, times in ms", "case", "N1", "N2", "N3", "N4", *METHODS)
            proofs: dict[str, list[float]] = {method: [] for method in METHODS}
            for name, request in loaded:
                cells = []
                for method in METHODS:
                    answer, _ = server.ask("/evaluate", request, method=method, time_limit_ms=1000 * seconds)
                    search, best = answer["search"], answer["best_case"]
                    figures = [search[key] for key in ("elapsed_to_best_ms", "nodes_to_best", "elapsed_ms", "nodes")]
                    cell = "{:.2f} / {} / {:.2f} / {}".format(*figures)
                    if best["status"] == "optimal":
                        proofs[method].append(search["elapsed_ms"])
                    cells.append(cell if best["status"] == "optimal" else f"open at {best['value']}")
                groups, operations = answer["flexibility"]["groups"], answer["flexibility"]["operations"]
                row(name, groups, f"{operations / groups:.2f}", search["root_bound"], best["value"], *cells)
        print()
        for method, times in proofs.items():
            median = statistics.median(times or [0])
            print(f"- {method} proves {len(times)} of {len(loaded)}, in a median of {median:.2f} ms")
