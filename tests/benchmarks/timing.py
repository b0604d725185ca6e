import time


def timed(work, repeats=1, clock=time.process_time):
    """The least time of some calls in seconds, by default of the processor, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return min(seconds), result


def fastest(repeats, *jobs):
    """The best wall time of each job in seconds. They take turns, so that a busy spell slows them alike."""
    rounds = [[timed(job, clock=time.perf_counter)[0] for job in jobs] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def row(work, against, result, target=""):
    """Print a row of a table in docs/performance.md."""
    print(f"| {work} | {against} | {result} | {target} |", flush=True)


def ratio(work, against, seconds, reference, target=""):
    """Print a row with the ratio of two times, and after it the times themselves."""
    times = seconds / reference
    shown = f"{times:.{2 if times < 10 else 0}f}"
    print(f"| {work} | {against} | {shown} | {target} |  {seconds:.3g} s, {reference:.3g} s", flush=True)
