#ifndef CUTWIND_SPACE_BAND_H
#define CUTWIND_SPACE_BAND_H

#include <cutwind/mesh/geometry.h>

#include <vector>

namespace cutwind
{
  /// The owned elements that need more than the vector kernels can do, in
  /// rising order. A *regular* element is whole, and so are all its neighbours.
  struct Band
  {
    template <int dim>
    explicit Band(const Geometry<dim> &geometry);

    std::vector<ElementId> irregular;

    /// The regular elements with a face on the box.
    std::vector<ElementId> at_box;
  };
} // namespace cutwind

#endif
