"""Only the package map is here: pyproject.toml cannot both find packages and rename one."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["clio_mc*"]), *find_packages("kernels"), "clio_mc.studies"],
    package_dir={
        "clio_mc": "clio_mc",
        "clio_kernels": "kernels/clio_kernels",
        "clio_mc.studies": "experiments/studies",
    },
    package_data={"": ["py.typed", "*.pyi", "*.csv", "*/*.csv", "*/*.json", "*/*.md", "*/*.toml"]},
)
