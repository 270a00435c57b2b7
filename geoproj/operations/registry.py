"""Every operation. Commands and library functions are derived from this list."""

from geoproj.operations.definitions import backtest, convert, graph, project, replay, smooth

OPERATIONS = {
    module.OPERATION.id: module.OPERATION
    for module in (graph, smooth, project, replay, backtest, convert)
}
