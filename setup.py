"""Compiles the Python package's extension. The rest of its description is in pyproject.toml."""
import os
import re
import subprocess
import sys
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension, build_ext
from setuptools import setup

PREFIXES = [*os.environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep), sys.prefix, "/usr/local", "/usr"]
DEBIAN_PACKAGES = {
    "eigen3/Eigen/Core": "libeigen3-dev",
    "nanoflann.hpp": "libnanoflann-dev",
    "lz4frame.h": "liblz4-dev",
    "zstd.h": "libzstd-dev",
    "bzlib.h": "libbz2-dev",
    "sqlite3.h": "libsqlite3-dev",
    "zlib.h": "zlib1g-dev",
    "png.h": "libpng-dev",
    "yaml-cpp/yaml.h": "libyaml-cpp-dev",
    "tbb/task_arena.h": "libtbb-dev",
}


class BuildWithLibraries(build_ext):
    def build_extension(self, extension: Pybind11Extension) -> None:
        found = {
            header: next((Path(prefix) for prefix in PREFIXES if Path(prefix, "include", header).exists()), None)
            for header in DEBIAN_PACKAGES
        }
        missing = [DEBIAN_PACKAGES[header] for header, prefix in found.items() if prefix is None]
        if missing:
            sys.exit(f"degen: install {' '.join(missing)}, or name their prefix in CMAKE_PREFIX_PATH")
        extension.extra_compile_args += ["-isystem", f"{found['eigen3/Eigen/Core']}/include/eigen3"]
        for prefix in set(found.values()) - {Path("/usr")}:
            extension.extra_compile_args += ["-isystem", f"{prefix}/include"]
            extension.extra_link_args += [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"]
        super().build_extension(extension)

    def run(self) -> None:
        super().run()
        package = Path(self.get_ext_fullpath("degen._core")).parent
        subprocess.run([sys.executable, "-B", "python/write_stubs.py", package], check=True)


core = Pybind11Extension(
    "degen._core",
    ["python/bindings/module.cpp", "src/engines.cpp", "src/functions.cpp"],
    depends=[str(path) for folder in ("include", "python/bindings") for path in Path(folder).rglob("*.*")],
    include_dirs=["include"],
    define_macros=[("DEGEN_COMPILED", None)],
    libraries=["lz4", "zstd", "bz2", "sqlite3", "z", "png", "yaml-cpp", "tbb"],
    # Python's own flags include -fwrapv, which slows the loops over indices.
    extra_compile_args=["-O2", "-fno-wrapv"],
    cxx_std=17,
)
version = re.findall(r"#define DEGEN_VERSION_\w+ (\d+)", Path("include/degen/core/version.hpp").read_text())
ParallelCompile().install()
setup(
    version=".".join(version),
    ext_modules=[core],
    cmdclass={"build_ext": BuildWithLibraries},
    options={"build": {"build_base": "build-python"}},
)
