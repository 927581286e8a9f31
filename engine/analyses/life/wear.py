from engine.analyses.life.fitting.wear import Wear as Wear
from engine.analyses.life.fitting.wear import wear_in as wear_in
