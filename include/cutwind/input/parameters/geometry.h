#ifndef CUTWIND_INPUT_PARAMETERS_GEOMETRY_H
#define CUTWIND_INPUT_PARAMETERS_GEOMETRY_H

#include <cutwind/expression/expression.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  struct GeometryParameters
  {
    enum class EmbeddedBoundary
    {
      open,
      wall,

      /// A wall if the flow follows it, and else open.
      automatic
    };

    enum class FileKind
    {
      surface,
      image
    };

    enum class VoxelWalls
    {
      smooth,
      steps,
      fitted
    };

    /// Stored values of an image, each from the first to the second.
    using Ranges = std::vector<std::array<double, 2>>;

    /// What is fluid: one side of a surface, or the voxels whose stored values
    /// lie in a range.
    struct Fluid
    {
      bool                        is_inside = true;
      std::array<unsigned int, 2> values    = {};

      /// If there are any, they replace `values`.
      Ranges ranges = {};

      /// If it is set, the fluid is the surface's region that holds this point.
      std::optional<Coordinates> point = {};
    };


    Expression       level_set;
    unsigned int     level_set_degree  = 1;
    EmbeddedBoundary embedded_boundary = EmbeddedBoundary::open;

    /// The path of a surface or an image, which replaces the level set unless
    /// it is empty. The fingerprint changes with the file's content.
    std::string file             = {};
    FileKind    file_kind        = FileKind::surface;
    std::string file_fingerprint = {};

    Fluid fluid = {};

    /// The length of a surface's unit, or the edges of a voxel.
    Coordinates scale = {{1., 1., 1.}};

    /// The voxels along each axis of a raw file without a header.
    std::optional<std::array<unsigned int, 3>> image_size = {};

    /// For each axis, the first voxel to use and the one after the last.
    std::optional<std::array<std::array<unsigned int, 2>, 3>> crop = {};

    VoxelWalls voxel_walls = VoxelWalls::smooth;

    /// The samples along a cell's edge, or nothing for "auto".
    std::optional<unsigned int> subdivisions = {};

    /// Whether the program has chosen the level set degree.
    bool has_automatic_degree = false;

    /// If there are any, these files form the surface, and `file` only names it
    /// in messages.
    std::vector<std::string> files = {};

    /// The stored values that are not part of the sample.
    Ranges outside = {};

    /// "m", "mm", "um" or "nm", or empty if it is not known. It only labels the
    /// report.
    std::string unit = {};
  };
} // namespace cutwind

#endif
