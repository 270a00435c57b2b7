"""Every operation. Commands and library functions are derived from this list."""

from geoproj.operations.definitions import graph, project, smooth

OPERATIONS = {module.OPERATION.id: module.OPERATION for module in (graph, smooth, project)}
