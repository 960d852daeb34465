"""Stokes flow and a step of tracer by Debian's OpenFOAM, with lengths in voxels."""

import math
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from .foam_mesh import Array, read_list, write, write_mesh
from .runs import Run, finish

# The allocator's settings double its speed.
ENVIRONMENT = {"WM_PROJECT_DIR": "/usr/share/openfoam", "MALLOC_TRIM_THRESHOLD_": "4000000000",
               "MALLOC_MMAP_MAX_": "0", "MALLOC_TOP_PAD_": "16000000"}

# Small enough for inertia to play no part.
PRESSURE_DROP = 1e-3

SCHEMES = """ddtSchemes {{ default {}; }} gradSchemes {{ default Gauss linear; }}
divSchemes {{ default Gauss linear; div(phi,T) Gauss limitedLinear 1; }}
laplacianSchemes {{ default Gauss linear orthogonal; }}
interpolationSchemes {{ default linear; }} snGradSchemes {{ default orthogonal; }}"""

SOLVERS = """solvers {{
p {{ solver GAMG; smoother GaussSeidel; tolerance 1e-12; relTol 0.01; }}
U {{ solver smoothSolver; smoother symGaussSeidel; tolerance 1e-12; relTol 0.1; }}
T {{ solver PBiCGStab; preconditioner DILU; tolerance 1e-7; relTol 0; }} }}
SIMPLE {{ consistent yes; }} relaxationFactors {{ equations {{ U {}; }} }}"""


def run_to_end(program: str, folder: Path) -> float:
    """Runs one of OpenFOAM's programs on a case, and returns its CPU seconds."""
    process = subprocess.Popen([program, "-case", str(folder)], stdout=subprocess.DEVNULL,
                               env={**ENVIRONMENT, **os.environ})
    seconds = finish(process)[0]
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return seconds


class Case:
    """One mesh, with `refinement` cells along the edge of a voxel."""

    def __init__(self, folder: Path, fluid: Array, refinement: int) -> None:
        self.folder, self.refinement, self.shape = folder, refinement, fluid.shape
        self.volume = float(fluid.sum())
        self.n_cells = int(fluid.sum()) * refinement ** 3
        for axis in range(3):
            fluid = fluid.repeat(refinement, axis)
        self.patches = write_mesh(folder, fluid, 1 / refinement)
        self.field("p", "0 2 -2", "0", f"type fixedValue; value uniform {PRESSURE_DROP};",
                   outlet="type fixedValue; value uniform 0;")
        self.field("U", "0 1 -1", "(0 0 0)", "type zeroGradient;", walls="type noSlip;")
        self.dictionary("system/fvSolution", SOLVERS.format({1: 0.8, 2: 0.9}.get(refinement, 0.93)))
        self.dictionary("constant/turbulenceProperties", "simulationType laminar;")

    def dictionary(self, name: str, text: str) -> None:
        write(self.folder / name, "dictionary", text)

    def field(self, name: str, units: str, value: str, *inlet: str | Array,
              outlet: str = "type zeroGradient;", walls: str = "type zeroGradient;") -> None:
        write(self.folder / "0" / name, "volVectorField" if name == "U" else "volScalarField",
              f"dimensions [{units} 0 0 0 0]; internalField uniform {value}; boundaryField {{"
              "inlet {", *inlet, f"}} outlet {{ {outlet} }} walls {{ {walls} }} }}")

    def start(self, solver: str, step: float, steps: int, interval: int) -> subprocess.Popen[bytes]:
        self.dictionary("system/controlDict", (
            f"startFrom startTime; startTime 0; stopAt endTime; endTime {step * steps!r}; "
            f"deltaT {step!r}; writeControl timeStep; writeInterval {interval}; "
            "writeFormat binary; timePrecision 12; runTimeModifiable false;"))
        with (self.folder / "log").open("w") as log:
            return subprocess.Popen([solver, "-case", str(self.folder)], stdout=log,
                                    env={**ENVIRONMENT, **os.environ})

    def fluxes(self, step: str, patch: str) -> Array:
        return read_list(self.folder / step / "phi", patch, len(self.patches[patch]))

    def flow(self) -> Run:
        """The permeability, and the CPU time that it took to come within 1% of it."""
        self.dictionary("system/fvSchemes", SCHEMES.format("steadyState"))
        self.dictionary("constant/transportProperties", "transportModel Newtonian; nu 1;")
        interval = 2 + self.refinement
        process = self.start("simpleFoam", 1, 100000, interval)

        # It stops once the rate has changed by 0.2% over the last third of the iterations.
        rates: list[float] = []
        while len(rates) < 6 or abs(rates[2 * len(rates) // 3 - 1] / rates[-1] - 1) > 2e-3:
            step = (len(rates) + 1) * interval
            if len(self.seconds()) <= step:
                if process.poll() is not None:
                    raise subprocess.CalledProcessError(process.returncode, process.args)
                time.sleep(0.02)
                continue
            rates.append(float(self.fluxes(str(step), "outlet").sum()))
            shutil.rmtree(self.folder / "flow", ignore_errors=True)
            (self.folder / str(step)).rename(self.folder / "flow")
        process.terminate()
        peak_bytes = finish(process)[1]

        is_off = [abs(rate / rates[-1] - 1) > 0.01 for rate in [0, *rates]]
        needed = interval * (len(is_off) - is_off[::-1].index(True))
        permeability = rates[-1] * self.shape[0] / (PRESSURE_DROP * self.shape[1] * self.shape[2])
        return Run(self.seconds()[needed - 1], peak_bytes, {"flow": {"permeability": permeability}})

    def seconds(self) -> list[float]:
        """The CPU time from the start to the end of each iteration."""
        return [float(text) for text in
                re.findall(r"ExecutionTime = (\S+) s", (self.folder / "log").read_text())]

    def breakthrough(self, diffusivity: float, times: int) -> tuple[float, list[float]]:
        """The CPU time, and c after each quarter of a pore volume. D is in units of Q L / V."""
        for old in self.folder.glob("[1-9]*"):
            shutil.rmtree(old)
        for name in ("U", "phi"):
            shutil.copy(self.folder / "flow" / name, self.folder / "0")
        outflow = self.fluxes("0", "outlet")
        quarter = self.volume / outflow.sum() / 4
        diffusivity *= self.shape[0] / (4 * quarter)

        # As in cutwind, the inlet prescribes the total flux.
        edge = 1 / self.refinement
        peclet = np.maximum(-self.fluxes("0", "inlet"), 0) / (2 * edge * diffusivity)
        self.field("T", "0 0 0", "0", "type mixed; refValue uniform 1; refGradient uniform 0; "
                   "value uniform 0; valueFraction nonuniform List<scalar>",
                   peclet / (1 + peclet), ";")
        self.dictionary("system/fvSchemes", SCHEMES.format("backward"))
        self.dictionary("constant/transportProperties", f"DT {diffusivity!r};")

        speeds = read_list(self.folder / "0/U", "internalField", 3 * self.n_cells).reshape(-1, 3)
        courant = 16 * self.refinement
        steps = math.ceil(quarter * np.abs(speeds).sum(axis=1).max() / (courant * edge))
        process = self.start("scalarTransportFoam", quarter / steps, times * steps, steps)
        seconds = finish(process)[0]
        if process.returncode != 0:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        files = sorted(self.folder.glob("*/T"), key=lambda file: float(file.parent.name))[1:]
        return seconds, [
            float(read_list(file, "internalField", self.n_cells)[self.patches["outlet"]] @ outflow
                  / outflow.sum()) for file in files]
