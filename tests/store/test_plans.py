from shillscope.store.queries import queries_in, query_named


def operators(plan):
    yield f"{plan['operatorType']} {plan['args'].get('Details', '')}"
    for child in plan.get("children", ()):
        yield from operators(child)


def test_batches_seek_their_ids_while_the_index_statistics_still_say_empty(workspace, scratch_server):
    """Just after a first load the planner takes a scan for free, and would then repeat it for every row."""
    batched = {
        f"{file}.{name}": query_named(f"{file}.{name}")
        for file in ("load", "write_back", "evidence", "review")
        for name, text in queries_in(file).items()
        if "UNWIND" in text and "{id: " in text
    }
    assert len(batched) > 20
    workspace.query("RETURN 1", write=True)  # makes the indexes
    with scratch_server.driver() as driver:
        driver.execute_query("CALL db.prepareForReplanning()")
        driver.execute_query(
            "UNWIND range(1, 5000) AS n WITH toString(n) AS id "
            "CREATE (:User {id: id})-[:POSTED]->(:Post {id: id}), (:Finding {id: id}), (:Item {id: id})"
        )
        plans = {name: driver.execute_query(f"EXPLAIN {text}").summary.plan for name, text in batched.items()}
    scans = [
        (name, step)
        for name, plan in plans.items()
        for step in operators(plan)
        if "Scan@" in step and ":Shillscope" not in step
    ]
    assert scans == []
