#ifndef CUTWIND_INPUT_PARAMETERS_MESH_H
#define CUTWIND_INPUT_PARAMETERS_MESH_H

#include <cutwind/base/types.h>

#include <array>
#include <optional>

namespace cutwind
{
  /// Arrays hold one entry for each direction; past the dimension they describe
  /// one cell of length one.
  struct MeshParameters
  {
    Coordinates                 lower_corner = {{0., 0., 0.}};
    Coordinates                 upper_corner = {{1., 1., 1.}};
    std::array<unsigned int, 3> cells        = {{32, 32, 1}};
    std::array<bool, 3>         periodic     = {{false, false, false}};

    /// 1D: the cells within it become pairs alpha h, (1 - alpha) h.
    std::optional<std::array<double, 2>> split_interval;

    /// alpha, or nothing for 0.1 X + 1e-6 with X uniform in (0, 1).
    std::optional<double> split_fraction = 0.001;
    unsigned int          random_seed    = 1;

    /// Set only if the user gave it. `cells` follows from it.
    std::optional<double> cell_size = {};

    /// Whether the program has chosen the cells.
    bool is_automatic = false;
  };
} // namespace cutwind

#endif
