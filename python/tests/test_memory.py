"""No program ends the interpreter. Each runs in a Python of its own, so that a failure here ends only that."""

import pytest

PROGRAM = """
    import dml
    runtime = dml.Runtime(memory_limit=16 << 20)
    try:
        runtime.eval({source!r})
    except dml.MemoryLimitError as error:
        print("lost" if "cannot be used again" in str(error) else runtime.eval("1 + 1"))
    print(dml.Runtime().eval("3"))
    """

COUNTED = [
    "let fun deeper n = 1 + deeper (n + 1) in deeper 0 end",
    "let fun longer items = longer (1 :: items) in longer [] end",
    'let fun double text = double (text ^ text) in double "a" end',
    "Array.array (1000000000, 0)",
    "IntInf.pow (3, 100000000000)",
    "Search.all (fn () => FD.list (100000000, 0, 1))",
    "wait (Parallel.thread (fn () => let fun longer items = longer (1 :: items) in longer [] end))",
]

# The learner loads these within one operation, where the machine does not count.
UNCOUNTED = """
    let
      val space = Space.new (fn () => List.tabulate (400, fn _ => FD.distinct (FD.list (300, 0, 299))))
    in
      ignore (Learner.new space)
    end
    """


@pytest.mark.parametrize("source", COUNTED)
def test_the_memory_limit_leaves_the_runtime_usable(start_python, source):
    assert start_python(PROGRAM.format(source=source)).communicate()[0] == "2\n3\n"


def test_an_operation_that_outgrows_the_limit_costs_only_its_runtime(start_python):
    process = start_python(PROGRAM.format(source=UNCOUNTED))
    assert process.communicate()[0] == "lost\n3\n"
    assert process.returncode == 0


def test_data_that_passes_through_is_not_counted_for_ever(start_python):
    process = start_python("""
        import dml
        runtime = dml.Runtime(memory_limit=16 << 20)
        runtime.register("take", len)
        runtime.load("pass.dml", "fun pass text = List.tabulate (600, fn _ => take text)")
        print(sum(runtime.call("pass", "a" * 1000000)))
        """)
    assert process.communicate()[0] == "600000000\n"


def test_deeply_nested_source_is_no_crash(start_python):
    process = start_python("""
        import dml
        try:
            print(dml.Runtime().eval("(" * 200000 + "1" + ")" * 200000))
        except dml.CompileError:
            print(1)
        """)
    assert process.communicate()[0] == "1\n"
