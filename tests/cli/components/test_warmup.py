"""`warmup` leaves no packaged option out. Running all of it is a benchmark's job."""

import pickle

from pads_lab.lab.config.folders import ROLES, Folders
from pads_lab.lab.warmup import rehearsals


def test_every_option_has_a_rehearsal_that_a_worker_can_run():
    jobs = {getattr(job, "args", None): pickle.loads(pickle.dumps(job)) for job in rehearsals()}
    options = {(group, name) for group in ("algo", "oracle", *ROLES) for name in Folders(()).options(group)}
    assert options < jobs.keys()
    jobs["construct", "given"]()
