#ifndef CUTWIND_EXPRESSION_ARRAY_KERNELS_H
#define CUTWIND_EXPRESSION_ARRAY_KERNELS_H

#include <cutwind/expression/operation.h>

#include <array>
#include <cstddef>
#include <vector>

namespace cutwind::expression
{
  /// Arrays are padded to a multiple of the longest vector that is used.
  constexpr std::size_t max_lanes = 8;

  constexpr std::size_t
  padded(const std::size_t n)
  {
    return (n + max_lanes - 1) / max_lanes * max_lanes;
  }

  /// Where the values of one node are, for a batch of points.
  struct Place
  {
    enum Area : unsigned int
    {
      /// The same at all points: one vector of equal entries.
      uniform,
      /// Independent of time, and needed by something that is not.
      kept,
      scratch
    };

    Area         area = uniform;
    unsigned int slot = 0;
  };

  /// The arrays of each area follow one another at a fixed distance.
  struct Memory
  {
    double *
    operator[](const Place place) const
    {
      return begin[place.area] + place.slot * distance[place.area];
    }

    std::array<double *, 3>    begin;
    std::array<std::size_t, 3> distance;
  };

  struct Instruction
  {
    Operation            operation;
    Place                result;
    std::array<Place, 3> arguments;
  };

  /// Runs each instruction on padded(n) points, with the processor's widest
  /// vectors.
  void
  run(const std::vector<Instruction> &instructions,
      const Memory                   &memory,
      std::size_t                     n);

  /// Copies @p n values, and says whether all of them are finite.
  bool
  copy_finite(const double *source, std::size_t n, double *destination);
} // namespace cutwind::expression

#endif
