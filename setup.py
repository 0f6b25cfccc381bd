"""Metadata is in setup.cfg. This file only gets the start-up hook into editable installs."""

from setuptools import Distribution, setup


class DistributionWithData(Distribution):
    """An editable build asks for `has_data`, while distributions define `has_data_files`."""

    has_data = Distribution.has_data_files


setup(distclass=DistributionWithData)
