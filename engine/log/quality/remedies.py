from engine.log.quality.data_checks import Check as Check
from engine.log.quality.data_checks import Remedy as Remedy
