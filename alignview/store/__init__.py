"""The HDF5 store. Only this package knows h5py; docs/store.md describes the format."""
