"""The labelled types, errors, the journal and limits, on which everything else is built."""
