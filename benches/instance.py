"""A request as the peers get it: numbered operations, with the windows and the bounds that linear time gives."""

from dataclasses import dataclass

from service import Client, Json

MIN_MAX = ("makespan", "max_lateness", "max_tardiness")


@dataclass
class Operation:
    duration: int
    earliest: int
    latest: int
    after: list[tuple[int, int]]
    """Each predecessor, with its lag."""
    due: int | None = None
    """Where it counts in the objective, what is taken off its end."""
    weight: int = 1


@dataclass
class Instance:
    objective: str
    operations: list[Operation]
    machines: list[list[list[int]]]
    least: int
    most: int


@dataclass
class Found:
    value: int | None
    bound: int | None
    seconds: float

    @property
    def is_proved(self) -> bool:
        return self.value is not None and self.value == self.bound


def instance_of(client: Client, request: Json) -> Instance:
    answer, _ = client.ask("/evaluate", request, node_limit=0)
    windows = {window["id"]: window for window in answer["operations"]}
    posted = {str(operation["id"]): operation for job in request["jobs"] for operation in job["operations"]}
    numbers = {name: number for number, name in enumerate(posted)}
    operations = []
    for job in request["jobs"]:
        route = [str(operation["id"]) for operation in job["operations"]]
        for step, name in enumerate(route):
            before = [*route[max(step - 1, 0) : step], *map(str, posted[name].get("after", []))]
            after = [(numbers[other], posted[other].get("lag", 0)) for other in before]
            window = windows.get(name, {})
            times = [posted[name]["duration"], window.get("earliest_start"), window.get("worst_start")]
            if not all(isinstance(time, int) for time in times):
                raise SystemExit(f"operation {name}: the peers take whole numbers only, and no state")
            operations.append(Operation(times[0], times[1], times[2], after))
        origins = {"makespan": 0, "total_completion": 0, "total_flow_time": job.get("release", 0)}
        operations[-1].due = origins.get(answer["objective"], job.get("due"))
        operations[-1].weight = job.get("weight", 1)
    machines = answer["best_case"]["permutations"].values()
    # Sorted, so that our first schedule gives the peers no hint.
    groups = [[sorted(numbers[name] for name in group) for group in machine] for machine in machines]
    least, most = answer["search"]["root_bound"], answer["worst_case"]["upper_bound"]
    return Instance(answer["objective"], operations, groups, least, most)
