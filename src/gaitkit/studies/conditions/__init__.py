"""Can two to eight conditions of your own be told apart?"""

from gaitkit.studies.conditions._study import Settings, controls, evaluate

__all__ = ["Settings", "controls", "evaluate"]
