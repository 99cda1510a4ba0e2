"""Loading, calling and registering, and what goes wrong there."""

import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import dml

SPIN = "let fun spin () = spin () in spin () end"


def test_later_calls_see_what_was_loaded(runtime, tmp_path):
    (tmp_path / "double.dml").write_text("fun double x = 2 * x")
    runtime.load_file(tmp_path / "double.dml")
    runtime.load("more.dml", "fun add (x, y) = double x + y fun seven () = 7")
    assert (runtime.call("add", 1, 2), runtime.call("seven"), runtime.eval("double 4")) == (4, 7, 8)
    runtime.load("again.dml", "fun seven () = 8")
    assert runtime.call("seven") == 8


def test_a_function_can_be_an_argument(runtime):
    runtime.load("model.dml", "fun model () = FD.range (3, 9) fun same x = x")
    result = runtime.call("Solver.maximize", dml.Expression("model"), dml.Expression("same"))
    assert (result["status"], result["best"]) == ("Optimal", 9)


def test_output_goes_to_python_in_order(runtime, capsys):
    runtime.register("say", print)
    runtime.load("talk.dml", 'val () = (print "é1\\n"; say "2"; print "3\\n")')
    assert capsys.readouterr().out == "é1\n2\n3\n"


def test_a_registered_function_takes_a_tuple_as_its_parameters_allow(runtime):
    @runtime.register
    def nothing():
        return 1

    runtime.register("whole")(lambda pair: list(pair))
    runtime.register("spread", lambda left, right=0: left - right)
    assert runtime.eval("(nothing (), whole (1, 2), spread (5, 3), spread 4)") == (1, [1, 2], 2, 4)
    runtime.register("spread", max)
    assert runtime.eval("spread (5, 7)") == 7


def test_a_registered_function_runs_on_the_calling_thread(runtime):
    runtime.register("caller", threading.get_ident)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: runtime.call("caller") == threading.get_ident(), range(50)))


@pytest.mark.parametrize("error", [KeyError("tea"), ValueError("x" * 9000), SystemExit(3), KeyboardInterrupt()])
@pytest.mark.parametrize("source", ["fails ()", "Search.all (fn () => fails ())", "wait (thread fails ())"])
def test_a_python_exception_reaches_the_caller_as_itself(runtime, error, source):
    def fails():
        raise error

    runtime.register(fails)
    with pytest.raises(type(error)) as caught:
        runtime.eval(source)
    assert caught.value is error
    assert runtime.eval("1") == 1


def test_a_program_may_handle_a_python_exception(runtime):
    runtime.register("inverse", lambda number: 1 / number)
    assert runtime.eval("inverse 0 handle Fail text => text") == "ZeroDivisionError: division by zero"
    with pytest.raises(dml.UncaughtError, match="Empty"):
        runtime.eval("inverse 0 handle Fail _ => hd []")


def test_a_registered_function_cannot_call_its_own_runtime(runtime):
    runtime.register("again", lambda: runtime.eval("1"))
    runtime.register("other", lambda: dml.Runtime().eval("2"))
    with pytest.raises(dml.Error, match="its own runtime"):
        runtime.eval("again ()")
    assert runtime.eval("other ()") == 2


def test_errors_show_their_source_lines(runtime):
    with pytest.raises(dml.CompileError, match=r"(?s)bad\.dml:2:9.*val y = missing"):
        runtime.load("bad.dml", "val x = 1\nval y = missing")
    runtime.load("route.dml", 'fun route () = raise Fail "no route"')
    with pytest.raises(dml.UncaughtError, match=r"(?s)route\.dml:1.*fun route") as caught:
        runtime.call("route")
    assert pickle.loads(pickle.dumps(caught.value)).exception == 'Fail "no route"'
    with pytest.raises(dml.DeadlockError, match="lvar"):
        runtime.eval("lvar () + 1")


def test_exit_ends_only_the_call(runtime):
    with pytest.raises(dml.ExitError) as caught:
        runtime.eval("OS.Process.exit OS.Process.failure")
    assert caught.value.status == 1


def test_a_warning_is_a_python_warning(runtime):
    with pytest.warns(dml.ProgramWarning, match="first.dml") as warned:
        runtime.load("first.dml", "fun first _ = 1 | first 0 = 2")
    assert warned[0].filename == __file__


def test_files_need_access(runtime, tmp_path):
    (tmp_path / "note").write_text("tea")
    read = "TextIO.inputAll o TextIO.openIn"
    assert dml.Runtime(file_access=True).call(read, tmp_path / "note") == "tea"
    with pytest.raises(dml.UncaughtError):
        runtime.call(read, tmp_path / "note")


@pytest.mark.parametrize("settings", [{"time_limit": -1}, {"memory_limit": 64}, {"workers": 0}])
def test_a_setting_out_of_range_is_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        dml.Runtime(**settings)


def test_the_time_limit_ends_a_call():
    runtime = dml.Runtime(time_limit=0.1)
    with pytest.raises(dml.TimeLimitError):
        runtime.eval(SPIN)
    assert runtime.eval("1") == 1


def test_another_thread_runs_during_a_call_and_can_stop_it(runtime):
    has_begun = threading.Event()
    runtime.register("begin", has_begun.set)
    stopper = threading.Thread(target=lambda: has_begun.wait() and runtime.interrupt())
    stopper.start()
    with pytest.raises(dml.Interrupted):
        runtime.eval(f"(begin (); {SPIN})")
    stopper.join()
    assert (runtime.eval("1"), runtime.was_interrupted) == (1, False)


def test_ctrl_c_ends_a_call(start_python):
    process = start_python(f"""
        import dml
        runtime = dml.Runtime()
        try:
            runtime.eval('(print "begun\\\\n"; {SPIN})')
        except KeyboardInterrupt:
            print(runtime.eval("1 + 1"))
        """)
    assert process.stdout.readline() == "begun\n"
    process.send_signal(signal.SIGINT)
    assert process.communicate()[0] == "2\n"


def test_a_forked_child_is_told_to_make_its_own_runtime(start_python):
    process = start_python("""
        import os, warnings, dml
        warnings.simplefilter("ignore")
        runtime = dml.Runtime()
        if os.fork() == 0:
            try:
                runtime.eval("1")
            except dml.Error as error:
                print("fork" in str(error), dml.Runtime().eval("2"))
        else:
            os.wait()
        """)
    assert process.communicate()[0] == "True 2\n"
