from engine.models.decisions.back_testing import BackTest as BackTest
from engine.models.decisions.back_testing import choose_forecaster as choose_forecaster
from engine.models.decisions.back_testing import hold_out as hold_out
from engine.models.decisions.forecaster import MODELS as MODELS
from engine.models.decisions.forecaster import RECENT as RECENT
from engine.models.decisions.forecaster import Forecaster as Forecaster
