"""The closed population: what births and deaths alone would do."""

from dataclasses import replace

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.models.engine import Method, Projection, Setting, Workings
from geoproj.models.methods import net_rates
from geoproj.models.steps.net_migration import NetRateMigration


class Closed(Method):
    """Nobody moves; child-woman differentials stay as they are."""

    censuses_as_itself = 1

    def project(self, setting: Setting) -> Projection:
        if setting.mortality.local and setting.control is None:
            # Parents are projected without local survival, so scaling to them would add migration.
            setting = replace(setting, control_to_parents=False)
        return net_rates.project(setting, _assume)


def _assume(setting: Setting, survival: Floats) -> net_rates.NetRateAssumptions:
    differentials, by_region = net_rates.constant_differentials(setting)
    no_moves = NetRateMigration(np.zeros_like(survival))
    return net_rates.NetRateAssumptions(no_moves, differentials, Workings(by_region))
