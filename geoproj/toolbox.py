"""The former name of ``geoproj.qgis``. Plugins of 0.1 start ``geoproj.toolbox.bridge``."""

from geoproj import qgis

__path__ = qgis.__path__
