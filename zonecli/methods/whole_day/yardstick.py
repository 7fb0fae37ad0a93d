"""`one-trip`: the paper's plan for an instance with times, as a yardstick.

It is fitted as if each car served one trip a scenario, and has one table of fees. Like every plan it is then scored
on the whole day. What was proven about the one-trip problem says nothing here, so that bound is not passed on.
"""

from zonecli.errors import NoPlanError, notices
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job, Progress
from zonecli.solving.request import problem_of, settle_method

FITTING_SHARE = 0.9  # of the time that is left; the rest is for scoring the plan


prepare = warm_up


def run(job: Job) -> Plan | None:
    """Solve the same instance without its times, with `auto`."""
    notices.info("one-trip fits its plan as if each car served one trip. The plan is then scored with cars used again.")
    changes = {"method": "auto", "periods": (), "time_limit": FITTING_SHARE * job.seconds_left}
    instance = job.instance.without_times()
    settings = settle_method(job.settings.model_copy(update=changes), instance)
    fitting = Job(problem_of(instance, settings), settings)

    def pass_on_a_stop(_: Progress) -> None:
        if job.stopped:
            fitting.stop()

    try:
        return job.run_another(fitting, on_progress=pass_on_a_stop).plan_for(job.instance)
    except NoPlanError as error:
        if error.infeasible:  # the rules are the same in both problems
            job.tighten(error.bound)
        return None
