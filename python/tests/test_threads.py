"""Tcl aborts the process if an interpreter is freed by another thread than made it."""

import tkinter

import pytest

POOL = """
    import gc, tkinter, ferrotype
    from concurrent.futures import ThreadPoolExecutor

    def work():
        calls = [
            lambda: ferrotype.info(data=b"no picture"),
            lambda: ferrotype.info("missing.png"),
            lambda: ferrotype.info(data=b"P1 3 1 0 0 0")["width"],
            lambda: ferrotype.convert(b"P6 9 9 255 abc", "out.png"),
            lambda: type(ferrotype.Camera.devices()).__name__,
        ]
        with ThreadPoolExecutor(3) as pool:
            futures = [pool.submit(call) for call in calls]
            print(*(type(f.exception()).__name__ if f.exception() else f.result() for f in futures))
        del futures
        gc.collect()

    """


@pytest.mark.parametrize(
    "around",
    [
        "work()",
        "root = tkinter.Tk(); work()",
        "root = tkinter.Tk(); root.after(0, work); root.after(1, root.quit); root.mainloop()",
    ],
)
def test_what_needs_no_window_works_on_any_thread(program, around):
    assert program(POOL + around) == "TclError TclError 3 TclError dict"


def test_an_error_of_a_scratch_interpreter_does_not_keep_it(program):
    script = """
    import gc, threading, ferrotype
    errors = []
    def work():
        for call in (ferrotype.Camera.devices, lambda: ferrotype.info(data=b"P1 1 1 0")):
            try:
                call()
            except Exception as error:
                errors.append(error)
    ferrotype._library.LIBRARY_DIR /= "missing"
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    print(len(errors))
    errors.clear()
    gc.collect()
    """
    assert program(script) == "2"


def test_another_thread_leaves_the_roots_interpreter_alone(program):
    script = """
    import threading, tkinter, ferrotype
    root = tkinter.Tk()
    thread = threading.Thread(target=lambda: print(ferrotype.info(data=b"P1 3 1 0 0 0")["width"]))
    thread.start()
    thread.join()
    print(root.tk.eval("package provide ferrotype"))
    """
    assert program(script) == "3"


@pytest.mark.skipif(
    tkinter.TclVersion >= 9, reason="there, no thread can make tkinter's own images"
)
def test_the_first_image_may_be_made_and_dropped_by_another_thread(program):
    script = """
    import gc, threading, tkinter, ferrotype
    root, made, destroyed = tkinter.Tk(), threading.Event(), threading.Event()
    def work():
        photo = ferrotype.PhotoImage(data="P1 3 1 0 0 0")
        print(photo.width())
        made.set()
        destroyed.wait()
        del photo
        gc.collect()
    thread = threading.Thread(target=work)
    def wait():
        root.quit() if made.is_set() else root.after(5, wait)
    root.after(0, thread.start)
    wait()
    root.mainloop()
    root.destroy()
    del root
    gc.collect()
    destroyed.set()
    thread.join()
    """
    assert program(script) == "3"
