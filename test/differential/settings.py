"""Makes up the settings that a case runs under."""
from random import Random

from server import Server

ON = ["gapsample.rewrite_random = on", "gapsample.enable_skipping = on"]
OFF = ["gapsample.rewrite_random = off", "gapsample.enable_skipping = off"]

SWITCHES = ["seqscan", "indexscan", "indexonlyscan", "bitmapscan", "hashjoin", "mergejoin",
            "hashagg", "nestloop", "sort", "material", "memoize", "incremental_sort",
            "partition_pruning"]


def planner_settings(rng: Random, server: Server) -> list[str]:
    disabled = rng.sample(SWITCHES, rng.choice([0, 0, 0, 1, 2]))
    settings = [f"enable_{name} = off" for name in disabled]
    force_parallel = "debug_parallel_query" if server.version > 15 else "force_parallel_mode"
    # Workers and JIT are rare because each costs as much as several cases.
    for chance, group in [
        (0.25, ["work_mem = 64"]),
        (0.3, ["random_page_cost = 1"]),
        (0.05, ["join_collapse_limit = 1"]),
        (0.1, ["enable_partitionwise_join = on", "enable_partitionwise_aggregate = on"]),
        (0.02, ["geqo_threshold = 2"]),
        (0.015, ["max_parallel_workers_per_gather = 2", "parallel_setup_cost = 0",
                 "parallel_tuple_cost = 0", "min_parallel_table_scan_size = 0",
                 "min_parallel_index_scan_size = 0"]),
        (0.005, ["max_parallel_workers_per_gather = 1", f"{force_parallel} = on"]),
        (0.002, ["jit = on", "jit_above_cost = 0", "jit_inline_above_cost = -1",
                 "jit_optimize_above_cost = -1"]),
    ]:
        if rng.random() < chance:
            settings += group
    if server.version >= 19 and rng.random() < 0.5:
        settings.append("min_eager_agg_group_size = 0")
    return settings


def forced_fall_back(rng: Random, server: Server) -> list[str]:
    """For some cases, the setting that makes each race give up at a chosen point."""
    point = rng.choice([rng.randrange(4), rng.randrange(12), rng.randrange(41), rng.randrange(400)])
    if rng.random() < 0.35 and server.can_force_fall_back:
        return [f"gapsample.debug_fall_back_after = {point}"]
    return []
