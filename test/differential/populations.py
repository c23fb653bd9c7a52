"""Makes up a population: the plain query whose rows are to be sampled.

Some faults need several rare things at once.  So most populations have a theme, which brings
those things together, and the rest of the query is left to chance.
"""
from random import Random

import fragments
from schemas import Schema

NOT_TABLES = ["v t", "barrier t",
              "(SELECT * FROM t WHERE p < 3 UNION ALL SELECT * FROM t WHERE p > 4) t"]


class Population:
    def __init__(self, rng: Random, schema: Schema, *, grouped: bool, sorts: bool,
                 may_write: bool) -> None:
        """sorts is true if the sample is to be taken by sorting on a random key."""
        self.rng, self.schema, self.grouped = rng, schema, grouped
        self.table = rng.choice(["t"] * 20 + ["ONLY t"] * (schema.layout == "inherited") * 5
                                + NOT_TABLES)
        self.joins: list[str] = []
        self.conditions: list[str] = []
        self.outputs: list[str] = []
        self.groups: list[str] = []
        self.group_by = ""
        self.settings: list[str] = []
        self.fans_out = False
        self.lockable = True
        self.may_raise = False  # a condition raises an error under some of PostgreSQL's plans
        self.wants_lock = self.wants_rescans = self.wants_cursor = self.wants_repeats = False

        # Where SQL leaves it open which rows match, this maps our text to a version that gives
        # every row that might.
        self.widenings: dict[str, str] = {}

        self.theme = rng.choice(self._themes(sorts, may_write))
        getattr(self, "_theme_" + self.theme)()
        self._choose_groups()
        if not self.group_by and self.theme != "distinct":
            self._choose_outputs()
        self.outputs += self.groups
        self.lockable &= self.table in ("t", "v t") and not self.group_by

    def _themes(self, sorts: bool, may_write: bool) -> list[str]:
        schema = self.schema
        themes = ["free"] * 14 + ["hidden_rows"] * (6 if schema.has_policy else 1)
        themes += ["guarded_column", "hashed_subquery", "hashed_subquery", "leading_column"]
        themes += ["leading_column", "indexed_groups"] * 7 * self.grouped
        themes += ["partial_index"] * schema.has_partial_index * (10 if schema.large else 1)
        themes += ["implied_condition"] * schema.has_policy * (10 if schema.large else 1)
        themes += ["pruning"] * 6 * (schema.layout in ("list", "nested", "range"))
        if sorts:
            themes += ["window"] + ["job_queue"] * 40 * may_write
        if sorts and not self.grouped:
            themes += ["ties", "volatile", "locked_semi_join", "changing_setting", "distinct",
                       "other_grouping"]
            themes += ["grouped_by_key"] * 3 * (schema.key_state == "valid")
        return themes

    def rest(self) -> str:
        """All that follows the select list."""
        return f"FROM {self.source()} WHERE {self.where()}{self.group_by}"

    def source(self) -> str:
        return " ".join([self.table, *self.joins])

    def where(self) -> str:
        return " AND ".join(self.conditions) or "true"

    def _add_conditions(self, counts: list[int], subqueries: bool = True) -> None:
        choices = [sql for column in self.schema.columns for sql in column.conditions]
        if subqueries:
            choices += (fragments.SEMI_JOINS + fragments.HASHED_SUBQUERIES
                        + fragments.OTHER_CONDITIONS)
        chosen = self.rng.sample(choices, self.rng.choice(counts))
        if len(chosen) > 1 and self.rng.random() < 0.5:
            chosen[:2] = [f"({chosen[0]} OR {chosen[1]})"]
        self.conditions += chosen

    def _add_joins(self, counts: list[int]) -> None:
        for join in self.rng.sample(fragments.JOINS, self.rng.choice(counts)):
            number = str(len(self.joins))
            self.joins.append(join.clause.replace("#", number))
            self.fans_out |= join.fans_out
            self.lockable &= not join.clause.startswith(("RIGHT", "FULL"))
            if self.rng.random() < 0.6:
                self.outputs.append(self.rng.choice(join.columns).replace("#", number))
            if self.grouped and not self.groups and self.rng.random() < 0.3:
                self.groups = [join.columns[0].replace("#", number)]

    def _choose_groups(self) -> None:
        if not self.grouped or self.groups:
            return
        rng = self.rng
        choices = [f"t.{name}" for name in self.schema.indexed]
        if rng.random() < 0.3:
            choices = [f"t.{column.name}" for column in self.schema.columns if column.sortable]
            choices += ["t.a % 10", 't.val COLLATE "C"', "t.b + ?"]
        self.groups = list(dict.fromkeys(rng.choices(choices, k=rng.choice([1, 1, 1, 1, 2]))))

    def _choose_outputs(self) -> None:
        choices = [f"t.{column.name}" for column in self.schema.columns] + fragments.OUTPUTS
        if self.table == "t":
            choices += ["t.ctid", "t.tableoid", "t.xmin"]
        self.outputs += self.rng.sample(choices, self.rng.choice([1, 1, 1, 2, 3]))
        self.outputs += self.rng.choice([[], ["t.id"], ["t.id", "t.p"]])

    def _theme_free(self) -> None:
        self._add_joins([0, 0, 0, 0, 1] if self.grouped else [0, 0, 0, 1, 1, 1, 2, 3])
        self._add_conditions([0, 1, 1, 1, 2, 2, 3])

    def _theme_hidden_rows(self) -> None:
        """Expressions that raise an error on any row that a policy or a barrier hides."""
        rng = self.rng
        self.table = rng.choice(["t", "t", "t", "v t", "barrier t"]
                                if self.schema.has_policy else ["barrier t"])
        self._add_joins([0, 0, 0, 1])
        self._add_conditions([0, 0, 1])
        secret = rng.choice(["t.secret::int", "peek(t.secret)"])
        self._use_anywhere(secret, [f"{secret} >= ?", f"({secret} > ? OR t.flag)"])

    def _theme_implied_condition(self) -> None:
        """PostgreSQL drops a condition that its index's implies.  Ours must not run it early."""
        rng = self.rng
        self.table = "t"
        wide = [f"t.{name} < 5000" for name in self.schema.indexed
                if name in ("id", "a", "b", "k", "run")]
        indexed = rng.choice(wide + ["t.id < 5000"])
        secret = rng.choice(["t.secret::int", "peek(t.secret)"])
        self.conditions += [indexed, f"({secret} > 0 OR {indexed})"]
        self.settings += rng.choice([[], ["enable_seqscan = off"], ["enable_seqscan = off"]])

    def _theme_guarded_column(self) -> None:
        """A column that raises an error on any row that the WHERE excludes."""
        self.conditions.append(self.rng.choice([
            "t.team <> 0", "t.team >= stable(1)", "t.team NOT IN (SELECT x FROM e WHERE x < 1)"]))
        self._use_anywhere(self.rng.choice(["100 / t.team", "t.secret::int"]), [])

    def _use_anywhere(self, expression: str, conditions: list[str]) -> None:
        place = self.rng.choice(["column", "placeholder"] + ["condition"] * len(conditions))
        if place == "condition":
            self.conditions.append(self.rng.choice(conditions))
        elif place == "column":
            self.outputs.append(expression)
        else:
            self.joins.append(f"LEFT JOIN LATERAL (SELECT {expression} AS z) l ON true")
            self.outputs.append("l.z")

    # The next two add no join beside a condition that can raise an error, since the manual
    # allows a join to put rows to a condition that PostgreSQL's plan happened to spare it.

    def _theme_partial_index(self) -> None:
        """A cast that raises an error on any row outside a partial index."""
        self.table, self.may_raise = "t", True
        test = self.rng.choice(["= ?", "> ?", "> 10 * ?", "< 190 + ?", "IN (1, 2, 50, ?)"])
        self.settings += self.rng.choice([[], ["enable_seqscan = off"]])
        self.conditions += ["is_number(t.val)", f"t.val::int {test}"]

    def _theme_pruning(self) -> None:
        """Partitions that are pruned at start-up or for each scan."""
        rng = self.rng
        self.table = "t"
        self.wants_rescans = rng.random() < 0.3
        value = rng.choice(fragments.LATE_VALUES)
        if self.schema.layout == "range":
            self.conditions.append(f"t.id {rng.choice('<>')} 150 * {value}")
        else:
            self.conditions.append(f"t.p > {value}")
        if self.schema.layout != "range" and rng.random() < 0.4:
            self.conditions.insert(0, "nonzero(t.p)")
            self.may_raise = True
        elif rng.random() < 0.6:
            self.settings += ["enable_partitionwise_join = on",
                              "enable_partitionwise_aggregate = on"]
            if not self.grouped and rng.random() < 0.7:
                self.joins.append("JOIN u ON u.id = t.id AND u.p = t.p")
                self.outputs.append("u.note")

    def _theme_leading_column(self) -> None:
        """An index is in the order of its second column only where the first is fixed."""
        rng = self.rng
        first, second, _ = rng.choice(self.schema.compound_indexes)
        value = rng.choice(fragments.LATE_VALUES + ["t.added - 6", "t.gen", "one.x"])
        self.table = rng.choice(["t", "t", "t", "v t"])
        if value == "one.x":
            self.joins.append("JOIN e one ON one.x = ?")
        self.conditions.append(rng.choice([f"t.{first} = {value}"] * 4
                                          + [f"t.{first} IN ({value}, 1)"]))
        self.conditions += rng.choice([[], ["t.flag"], ["t.id % 7 <> 0"]])
        if self.grouped:
            self.groups = [f"t.{second}"]
        else:
            self.conditions.append(f"t.{second} >= ?")

    def _theme_indexed_groups(self) -> None:
        """The groups can be read from an index, and no other index competes."""
        self.table = "t"
        self.groups = [f"t.{self.rng.choice(self.schema.indexed)}"]
        self.conditions += self.rng.choice([
            [], [], ["t.id % 7 <> ?"], ["t.id % 40 = ?"], [f"{self.groups[0]} IS NOT NULL"]])

    def _theme_job_queue(self) -> None:
        """The statement goes on to change the rows, which it finds by their addresses."""
        self.table, self.wants_lock = "t", self.rng.random() < 0.5
        self._add_conditions([0, 1, 1, 2])
        self.outputs = ["t.tableoid", "t.ctid"]

    def _theme_hashed_subquery(self) -> None:
        self.wants_rescans = True
        self._add_conditions([0, 0, 1], subqueries=False)
        subquery = self.rng.choice(fragments.HASHED_SUBQUERIES)
        if self.rng.random() < 0.6:
            self.conditions.append(subquery)
        else:
            self.outputs += [f"ROW(t.p, {subquery})"]

    def _theme_window(self) -> None:
        self._add_conditions([0, 1])
        self.lockable = False
        self.outputs.append(self.rng.choice([
            "count(*) OVER (PARTITION BY t.a)", "count(*) OVER (PARTITION BY t.b)",
            "rank() OVER (ORDER BY t.k)"]))

    def _theme_ties(self) -> None:
        """A subquery that may break a tie differently each time that it is read."""
        latest = "SELECT DISTINCT ON (t_id) t_id, x FROM c ORDER BY t_id, day DESC"
        self.widenings[latest] = ("SELECT t_id, x FROM c WHERE (t_id, day) IN "
                                  "(SELECT t_id, max(day) FROM c GROUP BY t_id)")
        self.joins.append(f"JOIN ({latest}) latest ON latest.t_id = t.id")
        self.conditions.append(f"latest.x < {self.rng.choice([1, 3, 8])}")

    def _theme_volatile(self) -> None:
        """A volatile condition, at some depth of subqueries."""
        pick = "(SELECT z FROM unnest(ARRAY[t.p, -1, -2]) z ORDER BY random() LIMIT 1)"
        condition = self.rng.choice([
            f"{pick} >= 0", f"(SELECT sign({pick})) >= 0", f"(SELECT sign({pick})) >= 0",
            "(SELECT t.p * random()) < 2"])
        self.widenings[condition] = "true"
        self.conditions.append(condition)

    def _theme_locked_semi_join(self) -> None:
        """A row lock also fetches the partner's address, and any partner will do."""
        self.table, self.wants_lock = "t", True
        self.conditions.append(self.rng.choice(fragments.SEMI_JOINS[2:4] + fragments.SEMI_JOINS))

    def _theme_changing_setting(self) -> None:
        """A condition on a setting that changes while the rows are being fetched."""
        self.wants_cursor, self.lockable = True, False
        self.conditions.append(self.rng.choice(["t.team = ", "t.a % 4 = ", "t.p >= "])
                               + "current_setting('app.level')::int")
        self.outputs += ["t.id"]

    def _theme_distinct(self) -> None:
        """A DISTINCT that is needless only if the key is valid."""
        self._add_conditions([0, 0, 1], subqueries=False)
        key = [f"t.{name}" for name in self.schema.key.split(", ")]
        self.table = f"(SELECT DISTINCT {', '.join(key)} FROM t WHERE {self.where()}) t"
        self.conditions, self.outputs = [], key

    def _theme_other_grouping(self) -> None:
        self._add_conditions([0, 1])
        self.outputs = ["t.a", "count(*)"]
        self.group_by = " GROUP BY " + self.rng.choice(
            ["t.a, t.b", "ROLLUP (t.b, t.a)", "CUBE (t.a, t.b)"])

    def _theme_grouped_by_key(self) -> None:
        """One row for each row of t, unless something else is grouped by too."""
        rng = self.rng
        self.table = "t"
        key = ", ".join(f"t.{name}" for name in self.schema.key.split(", "))
        self.group_by = f" GROUP BY {key}"
        if rng.random() < 0.25:
            self.joins.append(rng.choice(["", "LEFT "]) + "JOIN c ON c.t_id = t.id")
            self.group_by += rng.choice([", random()", ", random()", ", c.id"])
            self.outputs = ["t.id", "count(c.x)"]
            self.wants_repeats = True
            return
        self._add_joins([0, 1, 1, 2])
        self._add_conditions([0, 1])
        inner = f"({rng.choice(self.outputs + ['t.a'])})::text COLLATE \"C\""
        self.outputs = rng.sample(["t.id", "t.val", "count(*)", "sum(t.a)", "count(DISTINCT t.b)",
                                   f"array_agg({inner} ORDER BY {inner})"], 3)
        self.group_by += rng.choice(["", "", " HAVING count(*) > 1", " HAVING max(t.a) < 9 * ?"])
