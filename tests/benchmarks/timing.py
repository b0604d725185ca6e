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
