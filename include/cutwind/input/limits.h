#ifndef CUTWIND_INPUT_LIMITS_H
#define CUTWIND_INPUT_LIMITS_H

#include <cstddef>

/// Input past these limits is refused before any work is done on it.
namespace cutwind::limits
{
  /// A parameter file and all that it includes.
  constexpr std::size_t file_bytes     = 1 << 20;
  constexpr std::size_t include_depth  = 16;
  constexpr std::size_t included_files = 256;
  constexpr std::size_t json_depth     = 16;

  constexpr std::size_t name_length = 64;
  constexpr std::size_t constants   = 256;

  constexpr std::size_t sweep_values       = 256;
  constexpr std::size_t convergence_meshes = 64;
  constexpr std::size_t probes             = 1024;

  constexpr double cells_per_direction = 1e7;
  constexpr double cells               = 1e11;
  constexpr double steps               = 1e9;
  constexpr double snapshots           = 1e5;

  /// Lengths between these can be raised to the tenth power.
  constexpr double shortest_length = 1e-30;
  constexpr double longest_length  = 1e30;

  /// The shortest edge of a cell, as a fraction of its coordinates.
  constexpr double relative_cell_size = 1e-10;

  /// The voxels along a cell's edge in 2D and 3D, and the cells along a
  /// voxel's.
  constexpr double pixels_in_cell = 512;
  constexpr double voxels_in_cell = 64;
  constexpr double cells_in_voxel = 64;

  constexpr unsigned int level_set_degree = 6;
  constexpr unsigned int subdivisions     = 64;
  constexpr unsigned int threads          = 4096;
} // namespace cutwind::limits

#endif
