"""The example models, which ship in the package as symepi._examples."""
